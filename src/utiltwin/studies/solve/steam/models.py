"""The kinds' own models, run on one part at one operating point."""

import math

import numpy as np

from utiltwin.kinds import Checked, Computed, Input, Parameter
from utiltwin.kinds.fields import unmet
from utiltwin.kinds.past import Past
from utiltwin.plant import InputError
from utiltwin.plant.design import Part


def expected_of(part: Part, **inputs: float) -> dict[str, float]:
    """What its kind computes and expects, with these inputs in place of its own. A NaN takes an input away."""
    kind = part.asset.kind
    known = {name: value for name, value in (part.values | inputs).items() if not math.isnan(value)}

    def has(name: str) -> bool:
        field = kind.fields[name]
        need = (
            field.needs if isinstance(field, Computed) else field.measured_from if isinstance(field, Checked) else None
        )
        return name in known or (need is not None and not unmet(need, has))

    present = {name: np.array(has(name)) for name in kind.fields}
    present |= {f"{name}.given": np.array(name in known) for name in kind.fields}
    numbers = {name: np.array(known.get(name, np.nan)) for name in (*kind.declared(Input), *kind.declared(Parameter))}
    model = kind(numbers | part.asset.options, present, Past(1))
    measured = model.measure()
    vars(model).update(measured)
    return {name: float(value) for name, value in (measured | model.expect()).items()}


def needed(part: Part, value: float, remedy: str) -> float:
    if not math.isfinite(value):
        raise InputError(f"assets.{part.name}: {remedy} is needed to solve the plant. Add it, or check its value.")
    return value

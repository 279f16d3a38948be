from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from utiltwin.kinds import Checked, Choice, Fault, Input, Kind, Parameter, Values, high, low
from utiltwin.kinds.faults import Deviation, Evidence, Symptom
from utiltwin.physics.arrays import Array
from utiltwin.units import ANY, FRACTION, Dimension, Unit, difference_to_si, split_quantity

_DIRECTIONS = ("both", "high", "low")
_USUAL_CHANGE = "3 %"
_SIGNAL_KEYS = ("direction", "smallest_change", "smallest_rise", "smallest_fall")


class _Learned(Kind):
    def expect(self) -> Values:
        return {name: getattr(self, f"{name}_level") for name in self.declared(Checked)}


def _fault(name: str, side: str, when: Symptom) -> Fault:
    advice = "Find what has changed. If the new level is right, calibrate again."
    says = f"has {name.replace('_', ' ')} {'above' if side == 'high' else 'below'} its baseline"
    return Fault(f"{name}_{side}", says, when=when, advice=advice, category="process")


class Baseline(_Learned):
    """Signals that have no physics model, such as vibration or current, against what they showed when healthy.

    Name its inputs freely, each with a point in any unit. Those listed under the parameter `drivers` explain the
    others, which are its signals. It checks nothing until `utiltwin calibrate` has learned each signal's level, its
    curve over the drivers and its scatter. These then stay fixed, so that a slow fault is never learned away.

    `direction` and `smallest_change` hold for all signals. Under `signals` each can have its own, as a share or in
    its unit, and a larger `smallest_rise` or `smallest_fall`: `signals: {flow: {smallest_rise: 6 %}}`.
    """

    name = "baseline"

    # These stand in for the fields that `tailored` makes for each asset.
    signal = Checked(ANY, "Any number of these, under names of your own.", tolerance=0)
    driver = Input(ANY, "Any number of these, such as a speed or a load, listed under `drivers`.")
    direction = Choice(_DIRECTIONS, "Which way a signal must move to matter.")
    smallest_change = Parameter(FRACTION, "That matters; none for degC or barg.", default=_USUAL_CHANGE, above=0)
    signal_level = Parameter(ANY, "What each signal shows when healthy.", fitted=True, learned=True)
    faults = (_fault("signal", "high", high(signal)), _fault("signal", "low", low(signal)))

    @classmethod
    def tailored(cls, units: Mapping[str, Unit], parameters: dict[str, Any]) -> type[Kind]:
        drivers, own = parameters.pop("drivers", None) or [], parameters.pop("signals", None) or {}
        drivers = [drivers] if isinstance(drivers, str) else drivers
        shared = {key: parameters.pop(key) for key in _SIGNAL_KEYS if key in parameters}
        units = {name: unit for name, unit in units.items() if name != "running"}
        if not isinstance(drivers, list) or not all(isinstance(name, str) and name in units for name in drivers):
            raise ValueError(f"`drivers` must list some of its inputs: {', '.join(units)}.")
        names = [name for name in units if name not in drivers]
        if not names:
            raise ValueError("a baseline needs a signal. Add one under `inputs`, such as `vibration: pump_vibration`.")
        if not isinstance(own, dict) or own.keys() - names:
            raise ValueError(f"`signals` must be a section with entries for some of: {', '.join(names)}.")
        for name in units:
            taken = hasattr(_Learned, name) or name in ("name", "past", "members", *(f"{n}_level" for n in names))
            if taken or not name.isidentifier() or name.startswith("_"):
                raise ValueError(f'"{name}" cannot name an input. Choose another, of letters, digits and _.')
        signals = tuple(_signal(name, units[name], shared, own.get(name) or {}) for name in names)
        return _kind_of(signals, tuple((name, _dimension(units[name])) for name in dict.fromkeys(drivers)))


@dataclass(frozen=True)
class _Signal:
    name: str
    dimension: Dimension
    direction: str
    smallest_change: str | None
    smallest: tuple[tuple[float, float], ...]
    """Of a rise and of a fall: a share of the expected value, and a size in SI."""


@dataclass(frozen=True)
class _Beyond(Deviation):
    """It lies outside its band, and by no less than a share of the expected value plus a size."""

    share: float
    size: float

    def score(self, evidence: Evidence) -> Array:
        name = vars(self)["quantity"].name  # a type checker takes a field on an instance for its array
        band, expected = evidence.bands[name], evidence.expected[name]
        return np.asarray(super().score(evidence) * band / np.maximum(band, self.share * np.abs(expected) + self.size))


def _dimension(unit: Unit) -> Dimension:
    scale = "absolute" if unit.datum or unit.offset else "gas" if unit.gas_state else "difference"
    return Dimension("signal", unit.text, unit.text, resolution=0.5 if unit.offset else 0, scale=scale)  # type: ignore[arg-type]


def _signal(name: str, unit: Unit, shared: dict[str, Any], own: object) -> _Signal:
    if not isinstance(own, dict) or own.keys() - _SIGNAL_KEYS:
        raise ValueError(f"signals.{name} must be a section with some of: {', '.join(_SIGNAL_KEYS)}.")
    given, dimension = shared | own, _dimension(unit)
    if (direction := given.get("direction", _DIRECTIONS[0])) not in _DIRECTIONS:
        raise ValueError(f'"{direction}" is not a direction. Choose from: {", ".join(_DIRECTIONS)}.')
    change = given.get("smallest_change", None if dimension.scale == "absolute" else _USUAL_CHANGE)
    _, *sides = (_size(size, name, dimension) for size in (change, *map(given.get, _SIGNAL_KEYS[2:])))
    return _Signal(name, dimension, direction, None if change is None else str(change), tuple(sides))


def _size(quantity: object, name: str, dimension: Dimension) -> tuple[float, float]:
    if quantity is None:
        return 0, 0
    number, unit = split_quantity(quantity)
    is_share = unit.text == "%" and dimension.metric != "%"
    if number <= 0 or (is_share and dimension.scale == "absolute"):
        raise ValueError(f'"{quantity}" is not a change of {name}. Write one above zero, in {dimension.difference}.')
    return (number / 100, 0) if is_share else (0, difference_to_si(quantity, dimension))


@cache
def _kind_of(signals: tuple[_Signal, ...], drivers: tuple[tuple[str, Dimension], ...]) -> type[Kind]:
    """Alike assets get the same class, and so are computed together."""
    inputs = {name: Input(dimension, "A driver.") for name, dimension in drivers}
    explaining, faults = tuple(inputs.values()), []
    fields: dict[str, object] = dict(inputs)
    for signal in signals:
        level = Parameter(signal.dimension, f"The healthy {signal.name}.", fitted=True, learned=True)
        checked = Checked(
            signal.dimension, "A signal.", needs=level, tolerance=0, drivers=explaining, matters=signal.smallest_change
        )
        fields |= {signal.name: checked, f"{signal.name}_level": level}
        rise, fall = signal.smallest
        symptoms = {"high": _Beyond(checked, 1, 1, *rise), "low": _Beyond(checked, -1, 1, *fall)}
        faults += [_fault(signal.name, s, when) for s, when in symptoms.items() if signal.direction in ("both", s)]
    fields |= {"name": "baseline", "faults": tuple(faults), "__doc__": Baseline.__doc__}
    return type("Baseline", (_Learned,), fields)

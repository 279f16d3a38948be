"""Reads the worked cases, and converts between their units and SI.

Each case file `NAME.yaml` has a module `adapters/NAME.py` with one function per `method`:

    adapter = Adapters()

    @adapter("elevation")
    def elevation(given):
        return {"pressure_drop": pipes.gas_column_drop(given.rise, given.pressure, ...)}

`given` holds the case's inputs in SI, nested ones too: pressures absolute, speeds in rad/s, percentages as shares.
The function returns SI values under the names in `expect`, and may return more. It maps names; it holds no physics.
"""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import yaml

from utiltwin.units import STANDARD_ATMOSPHERE, parse_unit, split_quantity

FOLDER = Path(__file__).parent


class Given(dict):
    """Inputs by key or by attribute."""

    def __getattr__(self, name):
        if name not in self:
            raise AttributeError(f"the case gives no {name}, only {', '.join(self)}")
        return self[name]


class Adapters(dict):
    """The functions of one case file, by method. Call it to decorate one."""

    def __call__(self, *methods):
        def register(function):
            self.update(dict.fromkeys(methods, function))
            return function

        return register


@dataclass(frozen=True)
class Case:
    file: str
    id: str
    method: str
    inputs: dict
    expect: dict

    @property
    def atmosphere(self):
        return to_si(self.inputs.get("atmospheric_pressure", STANDARD_ATMOSPHERE), None)

    def run(self):
        adapters = import_module(f"reference.adapters.{self.file.replace('-', '_')}").adapter
        assert self.method in adapters, f'{self.file} has no adapter for the method "{self.method}"'
        return adapters[self.method](to_si(self.inputs, self.atmosphere))

    def misses(self, results):
        """One line for each expected value that the results lack or get wrong."""
        lines = []
        for name, expected in self.expect.items():
            if name not in results:
                lines.append(f"{name}: not returned")
                continue
            unit, value = parse_unit(str(expected["unit"])), float(expected["value"])
            got = (float(results[name]) - _zero(unit, self.atmosphere)) / unit.factor
            if not abs(got - value) <= float(expected["rel_tol"]) * abs(value):
                lines.append(f"{name}: {got:.6g}, not {value:.6g} {unit.text} within {expected['rel_tol']}")
        return lines


def load_cases():
    return [
        Case(path.stem, case["id"], case["method"], case["inputs"], case["expect"])
        for path in sorted(FOLDER.glob("*.yaml"))
        for case in yaml.load(path.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["cases"]
    ]


def to_si(value, atmosphere):
    """Text that starts with a number is a quantity. Other text, and bare numbers, stay as they are."""
    if isinstance(value, dict):
        return Given({key: to_si(item, atmosphere) for key, item in value.items()})
    if isinstance(value, list):
        return [to_si(item, atmosphere) for item in value]
    if isinstance(value, str) and re.match(r"[-+]?\.?\d", value):
        number, unit = split_quantity(value)
        return number * unit.factor + _zero(unit, atmosphere)
    return value


def _zero(unit, atmosphere):
    return atmosphere if unit.datum == "gauge" else unit.offset

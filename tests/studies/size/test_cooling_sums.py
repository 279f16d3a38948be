"""The expected values are those of the worked cases."""

import pytest

from utiltwin.plant import InputError
from utiltwin.studies.size.sums import find_sum

KCAL_H = 1.163
CYCLE = {
    "refrigerant": "R717",
    "evaporating_temperature": "0 degC",
    "condensing_temperature": "30 degC",
    "subcooling": "4 K",
}
CONDENSER = CYCLE | {
    "cooling": "140800 kcal/h",
    "water_inlet": "25 degC",
    "water_outlet": "27 degC",
    "isentropic_efficiency": "100 %",
}
COIL = {
    "cooling": "140800 kcal/h",
    "evaporating_temperature": "0 degC",
    "water_inlet": "11 degC",
    "water_outlet": "4 degC",
    "coefficient": "375 kcal/(h*m2*K)",
}
MOULDS = {
    "mass": "168 g",
    "specific_heat": "0.57 kcal/(kg*K)",
    "start_temperature": "180 degC",
    "end_temperature": "18 degC",
    "duration": "12 s",
    "count": 3,
}
PISTONS = CYCLE | {"cooling": "222515 kcal/h", "volumetric_efficiency": "92 %", "bore": "110 mm", "stroke": "85 mm"}


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("cooling-load", MOULDS, {"mean load": 13961.8 * KCAL_H, "design load": 1.1 * 13961.8 * KCAL_H}),
        (
            "cooling-load",
            {"mass": "1061.01 kg", "heat_of_reaction": "345 kcal/kg", "duration": "48 h", "count": 2},
            {"mean load": 15252 * KCAL_H},
        ),
        (
            "refrigeration-compressor",
            PISTONS,
            {"mass flow": 817.628 / 3600, "cylinders needed": 3.65914, "cylinders": 4, "COP": 0.7 * 8.19201},
        ),
        (
            "condenser",
            CONDENSER | {"coefficient": "1400 kcal/(h*m2*K)"},
            {"duty": 157987 * KCAL_H, "area": 28.8229, "water flow": 79.3597 / 3600},
        ),
        ("condenser", CONDENSER, {"coefficient": 1472.73 * KCAL_H}),
        ("evaporator", COIL, {"area": 54.2603}),
        ("evaporator", COIL | {"arrangement": "mixed_tank"}, {"area": 55 * 140800 / 82500}),
    ],
)
def test_a_sum_gives_its_worked_case(name, given, expected):
    sheet = find_sum(name).run(given)
    found = {line.name: line.value for line in sheet.steps + sheet.results}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("cooling-load", {"mass": "1 kg", "duration": "1 h"}, "--heat-of-reaction"),
        ("refrigeration-compressor", PISTONS | {"refrigerant": "R7177"}, "not a refrigerant"),
        ("refrigeration-compressor", PISTONS | {"condensing_temperature": "-5 degC"}, "must be above"),
        (
            "refrigeration-compressor",
            PISTONS | {"condensing_temperature": "140 degC"},
            "holds for saturation temperature",
        ),
        ("condenser", CONDENSER | {"water_outlet": "31 degC"}, "below the condensing"),
        ("evaporator", COIL | {"water_outlet": "-1 degC"}, "above the evaporating"),
    ],
)
def test_impossible_inputs_are_named(name, given, message):
    with pytest.raises(InputError, match=message):
        find_sum(name).run(given)

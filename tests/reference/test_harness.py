"""The harness converts every unit, and can fail."""

import math

import pytest
from reference.harness import Case, load_cases, to_si


@pytest.mark.parametrize(
    ("text", "si"),
    [
        ("6 barg", 7e5),
        ("6 bara", 6e5),
        ("25 degC", 298.15),
        ("3 %", 0.03),
        ("150 ppm", 150e-6),
        ("60 rpm", 2 * math.pi),
        ("180 deg", math.pi),
        ("1 kcal/h", 1.163),
        ("1 inH2O", 249.089),
        ("1 cfm", 1.69901 / 3600),
        ("36 MJ/Nm3", 36e6),
        ("4.18 kJ/kg/K", 4180),
        ("0.5 (mg/L)/(uS/cm)", 5),
        ("1 m/(m3/h)^2", 3600**2),
        ("3.6 L/(m2*h*bar)", 1e-11),
    ],
)
def test_quantities_arrive_in_si_at_any_depth(text, si):
    assert to_si({"rows": [{"x": text}]}, 1e5).rows[0].x == pytest.approx(si, rel=1e-5, abs=0)


def test_every_unit_in_the_case_files_is_known():
    cases = load_cases()
    assert len(cases) >= 126
    for case in cases:
        assert to_si(case.inputs, case.atmosphere).keys() == case.inputs.keys()
        printed = {name: to_si(f"{e['value']} {e['unit']}", case.atmosphere) for name, e in case.expect.items()}
        assert case.misses(printed) == []


@pytest.mark.parametrize("results", [{}, {"t": math.nan}, {"t": 293.15 + 0.3}])
def test_a_missing_unknown_or_wrong_result_is_a_miss(results):
    case = Case("any", "id", "method", {}, {"t": {"value": 20, "unit": "degC", "rel_tol": 0.01}})
    assert len(case.misses(results)) == 1

"""The sums for pumps and membranes, against the worked cases named."""

import math

import pytest

from utiltwin.plant import InputError
from utiltwin.studies.size.sums import find_sum

DUTY = {"flow": "167.652 m3/h", "speed": "2982 rpm"}
LINE = {"permeate_flow": "97.992 m3/h", "recovery": "72.781 %", "feed_conductivity": "25.2 mS/cm"}


def results(name, **inputs):
    return {line.name: line.value for line in find_sum(name).run(inputs).results}


def test_pump():
    """pump-efficiency-real-head."""
    found = results("pump", **DUTY, head="370 m", stages=3)
    assert found == pytest.approx({"efficiency": 0.69947, "shaft power": 168_977 / 0.69947}, rel=0.001)


def test_motor_and_shaft():
    """pump-power-motor-shaft."""
    motor = results("motor", flow=DUTY["flow"], head="47 m", density="1020 kg/m3", pump_efficiency="75.46 %")
    assert motor == pytest.approx({"motor power": 34_829, "standard rating": 37_000}, rel=0.001)
    shaft = results("shaft", power="34.829 kW", speed=DUTY["speed"])
    assert shaft == pytest.approx({"shaft diameter": 0.018813, "hub diameter": 0.023517}, rel=0.001)


def test_impeller():
    """impeller-inlet and impeller-outlet."""
    found = results("impeller", **DUTY, head="47 m", hub_diameter="23.52 mm")
    expected = {"eye diameter": 0.11041, "outer diameter": 0.20758, "inlet blade angle": math.radians(27.762)}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.005)


def test_membrane_by_both_methods():
    """ro-line1-live and ro-line1-area-study."""
    logged = {"drop": "5.4 bar", "temperature": "30 degC", "rejection": "99.832 %"}
    live = results("membrane", **LINE, **logged, feed_pressure="38 barg", permeability="2.2738 L/(m2*h*bar)")
    assert live["area"] == pytest.approx(2220, rel=0.001)
    rule = {"method": "arithmetic_mean", "permeability": "8.9673e-9 m/(s*kPa)", "rejection": "99.425 %"}
    design = results("membrane", **LINE, **rule, feed_pressure="38 bara")
    assert (design["area"], design["elements"]) == pytest.approx((2284.5, 62), rel=0.001)


@pytest.mark.parametrize(
    ("name", "inputs", "cause"),
    [
        ("membrane", LINE | {"feed_pressure": "10 barg"}, "osmotic pressure"),
        ("impeller", DUTY | {"head": "3 m", "hub_diameter": "20 mm"}, "axial"),
    ],
)
def test_an_impossible_duty_says_why(name, inputs, cause):
    with pytest.raises(InputError, match=cause):
        results(name, **inputs)

"""Sizing steam mains, insulation and recovery exchangers, against the worked cases and independent sums."""

import pytest
from support.command import utiltwin

PREHEATER = (
    "recovery-exchanger --hot-flow 2062.55 kg/h --hot-inlet-temperature 151 degC --cold-flow 3000 kg/h "
    "--cold-outlet-temperature"
)
MAIN = "steam-main --flow 1163.97 kg/h --pressure 7 bara"
COLD = "insulation --temperature 4 degC --air-temperature 35 degC --conductivity 0.03489 W/m/K"
HOT = "insulation --temperature 165 degC"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (MAIN, {"least bore": 61.181, "bore": 62.7, "velocity": 28.56}),
        (f"{MAIN} --length 200 m --maximum-drop 0.2 bar", {"bore": 102.3}),  # 77.9 mm would lose about 0.3 bar
        (f"{PREHEATER} 90 degC", {"duty": 261.25, "log-mean difference": 41.6568, "area": 7.83935}),
        (f"{HOT} --diameter 88.9 mm --thickness 50 mm", {"heat loss": 41.995, "surface temperature": 39.003}),
        (HOT, {"thickness for the surface": 23, "thickness": 30, "heat loss": 160}),  # (0.04 / 8) 115 / 25
        (f"{HOT} --saving 95 %", {"thickness for the saving": 95, "thickness": 100}),  # (0.04 / 8) 19
        (COLD, {"thickness for the surface": 29.7, "thickness": 30}),
        (f"{COLD} --diameter 90 mm --outer-film 8 W/m2/K", {"thickness for the surface": 24.1}),
        (f"{COLD} --thickness 40 mm", {"heat gain": 24.38}),
    ],
)
def test_a_sum(command, expected):
    sheet = utiltwin("size", *command.split(), "--json").json()
    found = {name: line["value"] for name, line in (sheet["steps"] | sheet["results"]).items()}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{PREHEATER} 120 degC", "only to 108.5 degC"),
        (f"{MAIN} --maximum-drop 1 bar", "--length"),
        ("steam-main --flow 900 t/h --pressure 2 bara", "no pipe"),
        (f"{COLD} --humidity 100 %", "no thickness"),
    ],
)
def test_what_cannot_be_done_says_why(command, cause):
    outcome = utiltwin("size", *command.split())
    assert outcome.status == 2
    assert cause in outcome.err

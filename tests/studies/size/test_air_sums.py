import math

import pytest
from fluids.friction import one_phase_dP

from utiltwin.plant import InputError
from utiltwin.studies.size.sums import find_sum

MAIN = {
    "flow": "3379.14 kg/h",
    "pressure": "7.6 bara",
    "temperature": "33 degC",
    "length": "37 m",
    "roughness": "0.01 mm",
}


def results(name, **given):
    return {line.name: line.value for line in find_sum(name).run(given).results}


def test_an_air_main_is_sized_by_whichever_limit_binds():
    by_velocity = results("pipe", **MAIN, max_velocity="15 m/s")
    assert by_velocity["bore"] == pytest.approx(0.1023)
    # The worked case air-pipe-segment-12-colebrook, from 100 mm by the fifth power of the bore.
    assert by_velocity["drop"] == pytest.approx(4298.16 / 1.023**5, rel=0.01)
    assert results("pipe", **MAIN, max_velocity="15 m/s", max_drop="0.03 bar")["bore"] == pytest.approx(0.1282)


def test_a_water_pipe_agrees_with_fluids():
    found = results("pipe", fluid="water", flow="40 m3/h", length="100 m")
    assert found["bore"] == pytest.approx(0.1023)
    assert found["velocity"] == pytest.approx(40 / 3600 / (math.pi / 4 * 0.1023**2))
    assert found["drop"] == pytest.approx(
        one_phase_dP(40 / 3.6 * 0.9982, 998.2, 1.002e-3, 0.1023, 45e-6, 100), rel=0.005
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flow": "900 m3/h"}, "FAD"),
        ({"pressure": None}, "--pressure"),
        ({"flow": "-5 kg/h"}, "above zero"),
        ({"flow": "9e7 kg/h"}, "wide enough"),
    ],
)
def test_a_pipe_that_cannot_be_sized_says_why(change, message):
    with pytest.raises(InputError, match=message):
        results("pipe", **MAIN | change)


def test_a_receiver_covers_cycling_and_a_peak():
    # The trade's rule: V = 0.25 FAD p0 T / (f dp T0).
    assert results("receiver", flow="948 m3/h FAD")["volume"] == pytest.approx(
        0.25 * 948 / 60 / 0.5 * 303.15 / 293.15, rel=1e-3
    )
    # The worked case air-live-leak, backwards: 10 m3 give 68.9383 kg/h for 300 s over 0.5 bar.
    peak = results("receiver", flow="100 kg/h", peak_flow="168.9383 kg/h", peak_duration="300 s")
    assert peak["volume"] == pytest.approx(10, rel=1e-3)

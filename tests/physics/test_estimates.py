import numpy as np
import pytest
from scipy.signal import lfilter

from utiltwin.physics.estimates import saving_against_baseline


@pytest.mark.parametrize("likeness", [0, 0.8, 0.95])
def test_the_range_holds_the_true_saving_though_the_load_differs_and_errors_linger(likeness):
    random, held = np.random.default_rng(0), []
    for _ in range(600):
        load = np.r_[random.uniform(20, 100, 336), random.uniform(20, 70, 336)][:, None]
        error = lfilter([1], [1, -likeness], random.normal(size=772))[100:]
        power = 15 + 0.9 * load[:, 0] + error - np.repeat([0, 4], 336)
        saving, margin = saving_against_baseline(power[:336], load[:336], power[336:], load[336:], 0.9)
        held.append(abs(saving - 4) <= margin)
    print(f"{np.mean(held):.1%} held")
    assert 0.85 < np.mean(held) < 0.96

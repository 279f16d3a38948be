"""Slow faults whose time to the limit is known, with scatter that is alike from hour to hour, as a model's error is."""

import numpy as np
import pytest
from scipy.signal import lfilter

from utiltwin.twin.forecast.trace import Trace
from utiltwin.twin.forecast.trend import outlook

HOUR, DAY = 3600.0, 86_400.0


def trace_of(wear, load=1.0, running=True):
    """Of hourly values."""
    ran = np.broadcast_to(running, wear.shape)
    time = HOUR * np.r_[0, np.flatnonzero(ran) + 1]
    return Trace(time, *(HOUR * np.r_[0, np.cumsum((v * np.ones_like(wear))[ran])] for v in (1, wear, load)))


def scatter(random, hours, size):
    daily = np.sin(2 * np.pi * (np.arange(hours) / 24 + random.random()))
    return size * (lfilter([0.31], [1, -0.95], random.normal(size=hours)) + random.normal(size=hours) + daily)


SHAPES = {
    "linear": lambda share: share,
    "speeding up": lambda share: share**2.2,
    "exponential": lambda share: np.expm1(2 * share) / np.expm1(2),
    "slowing": lambda share: share**0.8,
    "late onset": lambda share: np.maximum(share - 0.35, 0) / 0.65,
}


def test_the_range_holds_the_truth_about_as_often_as_it_claims():
    random, held, errors = np.random.default_rng(0), [], []
    for shape in [*SHAPES.values()] * 100:
        life = random.integers(30, 200) * 24
        now = int(life * random.uniform(0.45, 0.9))
        wear = shape(np.arange(now) / life) + scatter(random, now, random.uniform(0.005, 0.05))
        seen, truth = outlook(trace_of(wear), HOUR), (life - now) * HOUR
        if seen.finding == "trend":
            held.append(seen.seconds[0] <= truth and not truth > seen.seconds[2])
            errors.append(abs(seen.seconds[1] / truth - 1))
    print(f"{len(held)} forecasts, {np.mean(held):.1%} held, median error {np.median(errors):.1%}")
    assert len(held) > 450
    assert 0.85 < np.mean(held) < 0.97
    assert np.median(errors) < 0.15


def test_scatter_alone_is_no_trend():
    random = np.random.default_rng(1)
    noise = (scatter(random, random.integers(5, 200) * 24, random.uniform(0.005, 0.08)) for _ in range(300))
    assert sum(outlook(trace_of(0.2 + each), HOUR).finding == "trend" for each in noise) <= 3


@pytest.mark.parametrize("hours_since", [30, 200, 900])
def test_it_starts_again_after_a_cleaning(hours_since):
    pace = 0.6 / hours_since
    wear = np.r_[np.linspace(0, 0.9, 3000), pace * np.arange(0.5, hours_since)]
    seen = outlook(trace_of(wear), HOUR)
    assert seen.since == 3000 * HOUR
    assert seen.seconds[1] == pytest.approx(0.4 / pace * HOUR, rel=0.05)


def test_just_after_a_cleaning_it_is_too_early():
    assert outlook(trace_of(np.r_[np.linspace(0, 0.9, 3000), np.zeros(5)]), HOUR).finding == "too_early"


def test_a_sudden_jump_is_no_trend():
    assert outlook(trace_of(np.r_[np.zeros(900), np.full(100, 0.6)]), HOUR).finding == "no_trend"


def test_past_the_limit_it_is_reached():
    assert outlook(trace_of(np.linspace(0, 1.1, 500)), HOUR).seconds == (0, 0, 0)


def test_a_plant_that_stops_at_weekends_gets_its_time_by_the_clock():
    running = np.arange(70 * 24) % 168 < 120
    seen = outlook(trace_of(0.5 * np.cumsum(running) / running.sum(), running=running), HOUR)
    assert seen.seconds[1] == pytest.approx(70 * DAY, rel=0.05)


def test_after_a_burst_of_load_it_lies_between_the_present_pace_and_the_mean_one():
    load = np.r_[np.ones(450), np.full(50, 4.0)]
    seen = outlook(trace_of(0.5 * np.cumsum(load) / load.sum(), load), HOUR)
    at_mean_load, at_present_load = 500 * HOUR, load.sum() / 4 * HOUR
    assert at_present_load < seen.seconds[1] < at_mean_load < seen.seconds[2]


def test_the_usual_life_speaks_until_a_trend_does():
    quiet = outlook(trace_of(np.zeros(400)), HOUR, usual_life=1000 * HOUR)
    assert quiet.finding == "usual_life"
    assert quiet.seconds[1] == pytest.approx(600 * HOUR, rel=0.1)
    quick = outlook(trace_of(np.linspace(0, 0.8, 200)), HOUR, usual_life=1000 * HOUR)
    assert quick.seconds[1] == pytest.approx(50 * HOUR, rel=0.1)


def test_wear_that_has_levelled_off_is_not_carried_on_to_the_limit():
    seen = outlook(trace_of(np.minimum(np.arange(40 * 24) / (30 * 24), 1) * 0.89), HOUR)
    assert seen.wear == pytest.approx(0.89)
    assert seen.seconds[1] > 2 * DAY


def test_wear_that_has_levelled_off_below_its_limit_is_no_trend():
    wear = np.r_[np.zeros(120), np.linspace(0, 0.88, 24), np.full(10, 0.88)]
    assert outlook(trace_of(wear + np.random.default_rng(0).normal(0, 0.01, len(wear))), HOUR).finding == "no_trend"

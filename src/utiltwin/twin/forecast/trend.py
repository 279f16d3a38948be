"""From the wear since the last cleaning to the time at which it reaches its limit.

Many curves, wear = a + b (load - onset)^m, are fitted and weighed by how well they fit. Each says how likely the limit
is to be passed by each later time. So the range holds the doubt about the curve's shape, and not only the noise.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from utiltwin.physics.arrays import Array
from utiltwin.twin.forecast.trace import BINS, Trace

CONFIDENCE = 0.9
Finding = Literal["trend", "usual_life", "reached", "no_trend", "too_early"]

_FEWEST_BINS = 12
_ONSETS = np.linspace(0, 0.88, 12)
_EXPONENTS = np.array([0.7, 0.85, 1, 1.2, 1.5, 2, 2.6, 3.4])
_PLAUSIBILITY = np.outer([6, *[1] * 11], [0.5, 1, 4, 1.5, 1.5, 1.5, 1, 0.5]).ravel()
"""Before any data: wear most often starts at once, and is about linear or speeds up."""
_ONSET, _EXPONENT = (grid.reshape(-1, 1) for grid in np.meshgrid(_ONSETS, _EXPONENTS, indexing="ij"))
_AHEAD = np.geomspace(1e-3, 20, 100)
"""As multiples of what has been seen. Nothing is said of times further off."""
_AHEAD_ENDS = np.r_[0, _AHEAD * np.sqrt(_AHEAD[1] / _AHEAD[0])]
"""Now, and the end of the stretch that each of `_AHEAD` stands for."""
_LOG_DISTANCE = np.log(_AHEAD[:, None] / _AHEAD)
_LEAST_RISE = 0.05
_LEAST_EVIDENCE = 5.0
"""In standard errors."""
_CHANGE_OF_PACE = 0.08
"""Even steady wear does not keep its pace exactly, and less so the further it is extrapolated."""
_CHANGE_OF_LOAD = 0.4
"""Nor is a load that has a meter of its own likely to stay as it was."""
_RECENT = 0.1
_LIFE_SCATTER = 0.15


@dataclass(frozen=True, slots=True)
class Outlook:
    finding: Finding
    since: float = np.nan
    """The time of the last cleaning, or of the first reading."""
    wear: float = np.nan
    seconds: tuple[float, float, float] = (np.nan, np.nan, np.nan)
    """To the limit: low, likeliest and high. The high one is NaN if it is out of sight."""


@dataclass(frozen=True, slots=True)
class _Fit:
    wear: float
    rise: float
    evidence: float
    onset: float
    passed: Array
    """The chance that the limit is passed by the end of each of `_AHEAD`."""


@np.errstate(all="ignore")
def outlook(trace: Trace, finest: float, usual_life: float = np.nan, exponent: float = np.nan) -> Outlook:
    """As of the end of the trace. Changes quicker than `finest` seconds count as noise."""
    if len(trace.time) < 2:
        return Outlook("too_early")
    cleaned = min(trace.last_step(finest), len(trace.time) - 2)
    start, end = trace.running[cleaned], trace.running[-1]
    age = end - start
    since = float(trace.time[cleaned + 1] - (trace.running[cleaned + 1] - start))
    latest = float(trace.mean_wear(np.array([max(end - max(finest, age / BINS), start), end]))[0])
    if age < _FEWEST_BINS * finest:
        return Outlook("reached", since, latest, (0, 0, 0)) if latest >= 1 else Outlook("too_early", since, latest)
    fit = _fit(trace, start, finest, _near(exponent) if exponent > 0 else _PLAUSIBILITY)
    # A late onset is looked at more closely.
    while fit.onset > 0.8 and fit.rise > _LEAST_RISE and end - start > 2 * BINS * finest:
        start = (start + end) / 2
        fit = _fit(trace, start, finest, _PLAUSIBILITY)
    if fit.wear >= 1 and latest >= 1:
        return Outlook("reached", since, latest, (0, 0, 0))

    seen = trace.time[-1] - max(since, float(trace.at(trace.time, start)))
    ahead = _AHEAD * seen
    trending = fit.evidence > _LEAST_EVIDENCE and fit.rise > _LEAST_RISE and fit.passed[-1] > 0.5
    chances, beyond = np.gradient(_AHEAD), 0.0
    if trending:
        chances, beyond = _in_time(fit, trace, start, seen), 1 - fit.passed[-1]
    elif not age < usual_life < _AHEAD[-1] * age:
        return Outlook("no_trend", since, latest)
    if usual_life > 0:
        # Heavy tails, so that a clear trend overrules experience.
        life = age + _AHEAD * (end - start)
        chances, beyond = chances / life * (1 + (np.log(life / usual_life) / _LIFE_SCATTER) ** 2 / 3) ** -2, 0.0
    by_then = (np.cumsum(chances) - chances / 2) / chances.sum() * (1 - beyond)
    low, likeliest, high = np.interp([(1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2], by_then, ahead, right=np.nan)
    if np.isnan(likeliest) or (not usual_life > 0 and _has_levelled_off(trace, finest, likeliest)):
        return Outlook("no_trend", since, latest)
    return Outlook("trend" if trending else "usual_life", since, latest, (float(low), float(likeliest), float(high)))


def _has_levelled_off(trace: Trace, finest: float, forecast: float) -> bool:
    """No curve bends over, so after a rise that has stopped they promise a leap that the last readings deny."""
    stretch = _FEWEST_BINS * finest / 3
    before, lately = trace.mean_wear(trace.running[-1] - stretch * np.array([2, 1, 0]))
    return bool(forecast < stretch and 1 - lately > max(_LEAST_RISE, 3 * (lately - before)))


def _near(exponent: float) -> Array:
    """The plausibility of each curve where the physics gives the exponent. Clear data can still overrule it."""
    closeness = np.exp(-0.5 * (np.log(_EXPONENT / exponent) / 0.15) ** 2)
    return np.ravel(np.where(_ONSET == 0, 1, 0.01) * closeness + 1e-4)


def _fit(trace: Trace, start: float, finest: float, plausibility: Array) -> _Fit:
    from scipy.special import ndtr

    count = int(min(BINS, (trace.running[-1] - start) / finest))
    edges = np.linspace(start, trace.running[-1], count + 1)
    wear, load = trace.mean_wear(edges), trace.at(trace.load, edges)
    share = (load - load[0]) / (load[-1] - load[0]) if load[-1] > load[0] else np.linspace(0, 1, count + 1)
    shapes = np.maximum((share[1:] + share[:-1]) / 2 - _ONSET, 0) ** _EXPONENT
    centre = shapes.mean(axis=1, keepdims=True)
    spread = ((shapes - centre) ** 2).sum(axis=1, keepdims=True) + 1e-12
    slope = (shapes - centre) @ wear[:, None] / spread
    residuals = wear - wear.mean() - slope * (shapes - centre)
    squares = (residuals**2).sum(axis=1, keepdims=True) + 1e-10
    likeness = _likeness(residuals[squares.argmin()])
    free = (count - 3) * (1 - likeness) / (1 + likeness)
    weight = plausibility * (squares.min() / squares[:, 0]) ** (free / 2)
    weight /= weight.sum()
    variance = squares / free  # of one bin, were the bins independent

    reach = (1 + _AHEAD_ENDS - _ONSET) ** _EXPONENT - centre
    # Where misses linger, as when the wear has levelled off, the curves start from where it is now.
    level = wear.mean() + slope * reach + likeness**2 * residuals[:, -1:]
    passed = weight @ ndtr((level - 1) / np.sqrt(variance * (1 / count + reach**2 / spread)))
    return _Fit(
        wear=float(weight @ level[:, 0]),
        rise=float(weight @ (slope * (1 - _ONSET) ** _EXPONENT)[:, 0]),
        evidence=float(weight @ (slope / np.sqrt(variance / spread))[:, 0]),
        onset=float(weight @ _ONSET[:, 0]),
        passed=np.maximum.accumulate(passed[1:]),
    )


def _likeness(residuals: Array) -> float:
    """The correlation of neighbouring residuals. A fit hides a part of it, which is put back."""
    count = len(residuals)
    likeness = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-20))
    return float(np.clip(likeness + (3 + 8 * max(likeness, 0)) / count, 0, 0.9))


def _in_time(fit: _Fit, trace: Trace, start: float, seen: float) -> Array:
    """Chances by load still to come, as chances by time. The pace of neither the load nor the wear is sure to last."""
    end = trace.running[-1]
    first, recent, last = trace.at(trace.load, np.array([start, end - _RECENT * (end - start), end]))
    thirds = np.diff(np.r_[first, np.interp(trace.time[-1] - seen * np.array([2, 1, 0]) / 3, trace.time, trace.load)])
    doubt = (_CHANGE_OF_PACE * (1 + np.log1p(max(1 - fit.wear, 0) / fit.rise))) ** 2
    pace = 1.0
    if last > first:
        doubt += thirds.var(ddof=1) / thirds.mean() ** 2 + (_CHANGE_OF_LOAD**2 if last != end else 0)
        pace = (1 + (last - recent) / _RECENT / (last - first)) / 2  # half way between the mean and the recent one
    blur = np.exp(-0.5 * (_LOG_DISTANCE + np.log(pace)) ** 2 / doubt)
    return np.asarray(blur / (blur.sum(axis=0) + 1e-300) @ np.diff(fit.passed, prepend=0))

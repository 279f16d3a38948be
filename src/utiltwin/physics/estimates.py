"""Means and regressions over readings that resemble their neighbours in time, with an honest uncertainty."""

import numpy as np

from utiltwin.physics.arrays import Array

_BLOCKS = 6
"""Long blocks are nearly independent even where single readings are not."""


def saving_against_baseline(
    before: Array, before_drivers: Array, after: Array, after_drivers: Array, confidence: float
) -> tuple[float, float]:
    """The mean of what a line fitted before predicts after, less the mean after; and the half-width of its range.

    Drivers have a row for each value, in order of time, and may have no column.

    >>> load = np.tile([[1.0], [2.0], [3.0]], (4, 1))
    >>> round(saving_against_baseline(10 * load[:, 0], load, 9 * load[:, 0], load, 0.9)[0], 6)
    2.0
    """
    from scipy.special import stdtrit

    centre, size = before_drivers.mean(axis=0), np.abs(before_drivers).mean(axis=0) + 1e-12
    then, now = (np.column_stack([np.ones(len(x)), (x - centre) / size]) for x in (before_drivers, after_drivers))
    inverse = np.linalg.pinv(then, rcond=1e-4)
    line = inverse @ before
    saved = now @ line - after
    # What each value adds to the error of the result. The fit absorbs some of the scatter before, which is put back.
    of_before = now.mean(axis=0) @ inverse * (before - then @ line) * np.sqrt(len(then) / (len(then) - len(line)))
    variances = np.array([_variance_of_sum(of_before), _variance_of_sum((saved - saved.mean()) / len(saved))])
    freedom = (_BLOCKS - 1) * variances.sum() ** 2 / (variances**2).sum() if variances.sum() > 1e-30 else _BLOCKS
    return float(saved.mean()), float(stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(variances.sum()))


def _variance_of_sum(terms: Array) -> float:
    """By sums over blocks, widened for the likeness that is left between neighbouring blocks."""
    blocks = np.array([block.sum() for block in np.array_split(terms, _BLOCKS)])
    halves = np.array([block.sum() for block in np.array_split(terms, 2 * _BLOCKS)])
    likeness = np.clip(halves[1:] @ halves[:-1] / (halves @ halves + 1e-300), 0, 0.8)
    return float(_BLOCKS * blocks.var(ddof=1) * (1 + likeness))

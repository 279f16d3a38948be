"""Robust measures of residuals, and how rows are held out."""

import numpy as np
from numpy.typing import NDArray

from utiltwin.physics.arrays import Array, Flags

FOLDS = 4
_BLOCKS = 12
_OUTLIER = 5.0
"""In standard deviations."""


def folds_of(rows: Flags) -> NDArray[np.intp]:
    """Each usable row's fold. They are dealt in blocks of time, since a row's neighbours would give it away."""
    return np.asarray((np.cumsum(rows) - 1) * _BLOCKS // rows.sum() % FOLDS)


def scatter(residual: Array) -> float:
    """A standard deviation that a quarter of wild rows does not move, and that a coarse signal does not make zero."""
    residual = residual[np.isfinite(residual)]
    if not len(residual):
        return 0.0
    steps = np.abs(np.diff(residual))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    return max(float(np.quantile(np.abs(residual), 0.7)) / 1.036, step / 2)


def weights(residual: Array, deviation: float) -> Array:
    """1 for ordinary rows, falling off so fast beyond them that the wilder a row is, the less it pulls."""
    return np.asarray(np.nan_to_num(np.minimum(_OUTLIER * deviation / (np.abs(residual) + 1e-300), 1) ** 4))


def clipped(residual: Array) -> Array:
    limit = _OUTLIER * scatter(residual)
    return np.clip(np.nan_to_num(residual, nan=limit), -limit, limit)


def robust_error(residual: Array) -> float:
    return float(np.sqrt(np.mean(clipped(residual) ** 2)))

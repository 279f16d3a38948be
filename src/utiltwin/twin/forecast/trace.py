"""An asset's wear over time, and where it last started afresh."""

from dataclasses import dataclass

import numpy as np

from utiltwin.physics.arrays import Array

BINS = 48
DETAIL = 100
"""A trace needs about this many rows for each factor of e in age: the old part may be coarse."""
_LEAST_STEP = 0.15
"""A cleaning takes away at least this much wear at once."""
_STEP_OVER_SCATTER = 6
_ZOOM = 3


@dataclass(frozen=True, slots=True)
class Trace:
    """Running sums, so that the mean over any stretch is a difference, and thinning is dropping rows."""

    time: Array
    running: Array
    """The seconds for which the wear was known. It rises strictly."""
    wear: Array
    """Its integral over those seconds."""
    load: Array
    """The integral of what drives the wear."""

    def at(self, column: Array, running: Array) -> Array:
        return np.asarray(np.interp(running, self.running, column))

    def mean_wear(self, edges: Array) -> Array:
        """Between edges in running time."""
        return np.asarray(np.diff(self.at(self.wear, edges)) / np.diff(edges))

    def last_step(self, finest: float) -> int:
        """The row at which the wear last jumped, as at a cleaning or a change of element; 0 if it never did."""
        span = self.running[-1] - self.running[0]
        count = int(min(BINS, span / finest))
        if count < 7:
            return 0
        zooms = np.ceil(np.log(span / count / finest) / np.log(_ZOOM))
        widths = np.minimum(finest * _ZOOM ** np.arange(zooms + 1), span / count)
        edges = self.running[-1] + widths[:, None] * np.arange(-count, 1)
        wear = self.mean_wear(edges)
        scales, bins = np.nonzero(_steps(wear))
        if not scales.size:
            return 0
        scale, middle = scales[0], bins[scales == scales[0]][-1] + 2
        before, after = wear[scale, middle - 1], wear[scale, middle + 1]
        # The sum of the wear less the mid level turns round at the very row of the step.
        near = slice(*np.searchsorted(self.running, edges[scale, [middle - 1, middle + 2]]) + np.array([0, 1]))
        turning = np.sign(before - after) * (self.wear[near] - (before + after) / 2 * self.running[near])
        return int(near.start + turning.argmax())


def _steps(wear: Array) -> Array:
    """For each bin that has two on either side: whether both after it lie well clear of both before it."""
    first, second, third, fourth = wear[:, :-4], wear[:, 1:-3], wear[:, 3:-1], wear[:, 4:]
    scatter = np.median(np.abs(third - second), axis=1, keepdims=True)
    least = np.maximum(_LEAST_STEP, _STEP_OVER_SCATTER * scatter)
    fall = np.minimum(first, second) - np.maximum(third, fourth)
    rise = np.minimum(third, fourth) - np.maximum(first, second)
    # Wear that is speeding up is no step: it goes on rising.
    abrupt = rise > 2 * _STEP_OVER_SCATTER * np.maximum(np.abs(second - first), np.abs(fourth - third))
    return np.asarray((fall > least) | ((rise > least) & abrupt))

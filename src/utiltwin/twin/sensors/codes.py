"""The numbers that devices usually send for "no reading", where the plant file has not named them."""

import numpy as np

from utiltwin.physics.arrays import Array, Flags
from utiltwin.physics.timeseries import hold, shifted
from utiltwin.plant.model import Plant
from utiltwin.twin.sensors.relations import Columns

_CODES = np.array([2**15 - 1, 1 - 2**15, -(2**15), 2**16 - 1, 2**31 - 1, -(2**31), 2**32 - 1, -999, -9999, -99999.0])
_SINGLE_PRECISION = 2e-7


class UsualCodes:
    """A reading is such a code only if it jumps there. One that passes through the number is a reading."""

    def __init__(self, plant: Plant, measures: Flags) -> None:
        scale, offset = np.array([(p.settings.scale, p.settings.offset) for p in plant.points]).reshape(-1, 2).T
        self._zero, self._scale = offset, scale
        self._least = np.where(measures, np.abs(scale) * np.abs(_CODES).min() * (1 - _SINGLE_PRECISION), np.inf)
        self._last = np.full(len(scale), np.nan)
        self._coded = np.zeros(len(scale), bool)

    def find(self, values: Array, lowest: Array, highest: Array) -> tuple[Columns, Flags]:
        """Some points, and where each shows a code. `lowest` and `highest` are the extremes of `values`."""
        large = np.flatnonzero(np.fmax(highest - self._zero, self._zero - lowest) >= self._least)
        ends = (np.array([lowest[large], highest[large]]) - self._zero[large]) / self._scale[large]
        slack = _SINGLE_PRECISION * np.abs(_CODES[:, None])
        within = (ends.min(axis=0) <= _CODES[:, None] + slack) & (ends.max(axis=0) >= _CODES[:, None] - slack)
        columns = large[within.any(axis=0)]
        raw = (values[:, columns] - self._zero[columns]) / self._scale[columns]
        matches = np.zeros(raw.shape, bool)
        for code in _CODES[within.any(axis=1)]:
            matches |= np.abs(raw - code) <= _SINGLE_PRECISION * abs(code)
        known, last = ~np.isnan(raw), (self._last[columns] - self._zero[columns]) / self._scale[columns]
        jumped = matches & ~(np.abs(raw - shifted(hold(raw, known, last), last)) < np.abs(raw) / 2)
        coded = hold(jumped, jumped | (known & ~matches), self._coded[columns])
        self._coded &= np.isnan(highest)
        self._coded[columns] = coded[-1]
        self._remember(values, highest)
        return columns, coded & matches

    def _remember(self, values: Array, highest: Array) -> None:
        self._last = np.where(np.isnan(values[-1]), self._last, values[-1])
        for column in np.flatnonzero(np.isnan(values[-1]) & ~np.isnan(highest)):
            self._last[column] = values[~np.isnan(values[:, column]), column][-1]

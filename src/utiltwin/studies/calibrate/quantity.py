"""For one checked quantity: chooses its correction, and measures its error and its band on rows that were not fitted."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from utiltwin.physics.arrays import Array
from utiltwin.physics.timeseries import MovingMean
from utiltwin.plant.fit import KNOTS, Driver, QuantityFit
from utiltwin.studies.calibrate.bench import Bench
from utiltwin.studies.calibrate.correction import Correction, seen_range
from utiltwin.studies.calibrate.parameters import ParameterFit
from utiltwin.studies.calibrate.statistics import FOLDS, clipped, folds_of, robust_error
from utiltwin.units import conversion

WORTH_KEEPING = 0.97
"""Something more is fitted only if it leaves at most this share of the error on held-out rows."""
_STIFFNESSES = (10.0, 0.03, 1e-3)
_ROWS_PER_DRIVER = 40
_DEVIATIONS_IN_BAND = 3.0


@dataclass(frozen=True, slots=True)
class Trace:
    """The rows that a quantity was fitted on, in SI. Each expected value comes from a fit that did not see its row."""

    time: Array
    measured: Array
    expected: Array


class QuantityFitter:
    def __init__(self, bench: Bench, fit: ParameterFit, name: str, drivers: list[str], atmosphere: float) -> None:
        outcomes = [*fit.held_out, fit.fitted]
        rows = bench.usable[name] & np.all([np.isfinite(outcome.residual(name)) for outcome in outcomes], axis=0)
        self._bench, self._field, self._rows = bench, bench.field(name), rows
        self._folds = folds_of(bench.usable[name])[rows]
        self._measured = fit.fitted.measured[name][rows]
        self._residuals = [outcome.residual(name)[rows] for outcome in outcomes]
        ones = np.ones(rows.sum())
        self._scales = [outcome.expected[name][rows] if self._field.scales else ones for outcome in outcomes]
        self._drivers = {driver: bench.inputs[driver][rows] for driver in drivers}
        self.rows = len(ones)
        dimension = self._field.dimension
        self._zero = conversion(dimension.metric, dimension, atmosphere).offset
        """Errors are shares of the mean as people read it, in degC or barg."""

    def fit(self, correct: bool) -> tuple[QuantityFit, Trace]:
        correction = self._best_correction() if (correct and self._field.corrected) or self._field.drivers else None
        residual = self._held_out(correction)
        trace = Trace(self._bench.time[self._rows], self._measured, self._measured - residual)
        offset, curves = 0.0, {}
        if correction:
            coefficients = correction.fit(self._residuals[-1], self._scales[-1], np.ones(self.rows, bool))
            offset = float(coefficients[0])
            curves = dict(zip(correction.drivers, coefficients[1:].reshape(-1, KNOTS).tolist(), strict=True))
        drivers = {n: Driver(*seen_range(values), tuple(curves.get(n, ()))) for n, values in self._drivers.items()}
        mean = float(np.mean(self._measured)) - self._zero
        shares = [np.sqrt(np.mean(residual**2)), -np.mean(residual)] if mean > 0 else []
        cv_rmse, nmbe = (float(share / mean) for share in shares) if shares else (None, None)
        return QuantityFit(*self._band(residual, trace.expected), offset, drivers, self.rows, cv_rmse, nmbe), trace

    def _best_correction(self) -> Correction | None:
        """Starts from none, and takes an offset and then one driver at a time for as long as that helps."""
        best, least = None, robust_error(self._held_out(None))
        chosen: list[str] = []
        trials = [Correction.over({}, self.rows, 0)]
        while True:
            if self.rows >= _ROWS_PER_DRIVER * (len(chosen) + 1):
                trials += [
                    Correction.over({name: self._drivers[name] for name in (*chosen, driver)}, self.rows, stiffness)
                    for driver in self._drivers
                    if driver not in chosen
                    for stiffness in _STIFFNESSES
                ]
            before = best
            for trial in trials:
                # Among trials of one round, a more supple one must also earn its place, if by less.
                needed = WORTH_KEEPING if best is before else 0.99
                if (error := robust_error(self._held_out(trial))) < needed * least:
                    best, least = trial, error
            if best is None or list(best.drivers) == chosen:
                return best
            chosen, trials = list(best.drivers), []

    def _held_out(self, correction: Correction | None) -> Array:
        left = np.empty(self.rows)
        for fold in range(FOLDS):
            residual, scale, own = self._residuals[fold], self._scales[fold], self._folds == fold
            if correction and not own.all():
                residual = residual - scale * (correction.basis @ correction.fit(residual, scale, ~own))
            left[own] = residual[own]
        return left

    def _band(self, residual: Array, expected: Array) -> tuple[float, float]:
        """From the errors as the twin will judge them: averaged over the asset's smoothing time."""
        elapsed = self._bench.elapsed[self._rows, None]
        smooth, weight = MovingMean(1).update(clipped(residual)[:, None], elapsed, self._bench.asset.timing.smoothing)
        settled = weight[:, 0] >= weight.max() / 2
        variance, size = smooth[settled, 0] ** 2, np.mean(expected**2)
        # A band that never closes is never zero to divide by.
        least = 1e-6 * float(np.sqrt(size)) + 1e-300
        if not (self._field.scales and size > 0):
            return 0.0, max(_DEVIATIONS_IN_BAND * float(np.sqrt(variance.mean())), least)
        parts, _ = nnls(np.column_stack([expected[settled] ** 2 / size, np.ones(len(variance))]), variance)
        share, floor = _DEVIATIONS_IN_BAND * np.sqrt(parts / (size, 1))
        return float(share), max(float(floor), least)

"""A mixed tank whose thermostat starts and stops its units."""

import numpy as np

from utiltwin.physics.arrays import Array, Flags
from utiltwin.physics.cooling.transfer import heat_per_volume
from utiltwin.plant.design import Part
from utiltwin.simulator.simulation import Severity

Line = tuple[Array, Array]
"""A capacity as intercept + slope x the tank's temperature."""
_STANDBY_START, _STANDBY_STOP = 0.7, 0.25  # K above the start of the duty units
_LONGEST_STEP = 3600.0


def settings(tank: Part, severity: Severity) -> tuple[Array, Array]:
    """Where it stops and starts the units: three of a tank's faults lie in its thermostat."""
    stop, start = tank["stop_temperature"], tank["start_temperature"]
    band, cold = start - stop, severity(tank, "too_cold")
    shift = (band + 0.2) * 0.8 * severity(tank, "warm")
    narrowing = 0.42 * band * severity(tank, "short_cycling")
    return stop + shift - 1.6 * cold + narrowing, start + shift - (0.7 * band + 0.5) * cold - narrowing


class Thermostat:
    def __init__(self, volume: float, temperature: float) -> None:
        self.temperature, self.on, self.standby_on = temperature, True, False
        self._heat_capacity = volume * float(heat_per_volume(temperature))
        self._time: float | None = None

    def run(
        self, time: Array, heat: Array, duty: Line, standby: Line, stop: Array, start: Array
    ) -> tuple[Array, Flags, Flags]:
        """The tank's temperature, and whether the duty and the standby units run. It switches between rows, too."""
        steps = np.minimum(np.diff(time, prepend=time[0] if self._time is None else self._time), _LONGEST_STEP)
        self._time = float(time[-1])
        rows = np.column_stack(np.broadcast_arrays(steps, heat, *duty, *standby, stop, start)).tolist()
        temperature, on, standby_on = np.array([self._step(*row) for row in rows]).T
        return temperature, on > 0, standby_on > 0

    def _step(
        self,
        left: float,
        heat: float,
        base: float,
        slope: float,
        spare_base: float,
        spare_slope: float,
        stop: float,
        start: float,
    ) -> tuple[float, bool, bool]:
        while True:
            now, spare_start, spare_stop = self.temperature, start + _STANDBY_START, start + _STANDBY_STOP
            self.on = now > stop if self.on else now >= start
            self.standby_on = now > spare_stop if self.standby_on else now >= spare_start
            cooling = self.on * (base + slope * now) + self.standby_on * (spare_base + spare_slope * now)
            rate = (heat - cooling) / self._heat_capacity
            if not (left > 0 and abs(rate) > 0):
                return now, self.on, self.standby_on
            ahead = [edge for edge in (stop, start, spare_stop, spare_start) if 0 < (edge - now) / rate < left]
            edge = min(ahead, key=lambda edge: abs(edge - now), default=now + rate * left)
            self.temperature, left = edge, left - (edge - now) / rate if ahead else 0

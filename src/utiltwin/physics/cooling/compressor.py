"""A piston, screw or scroll compressor: what it sweeps, and how well."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from utiltwin.physics.arrays import Array, Number, as_array, equation
from utiltwin.physics.cooling.cycle import Cycle
from utiltwin.physics.properties.refrigerants import Refrigerant
from utiltwin.physics.ranges import Range

RATIO_RANGE = Range("A volumetric efficiency drawn as a straight line", "pressure ratio", 2, 7)
USUAL_INTERCEPT, USUAL_SLOPE, USUAL_EFFICIENCY = 0.95, -0.04, 0.7


@equation
def swept_volume(bore: Number, stroke: Number, speed: Number, cylinders: Number = 1.0) -> Number:
    """V = cylinders (pi/4) bore^2 stroke n, in m3/s, with the speed in rad/s.

    >>> print(f"{swept_volume(0.11, 0.085, 151.84, 4) * 3600:.1f}")
    281.1
    """
    return cylinders * bore**2 * stroke * speed / 8


@dataclass(frozen=True)
class Compressor:
    """eta_v = intercept + slope pc/pe, and a constant isentropic efficiency. Within RATIO_RANGE."""

    swept_volume: Number
    intercept: Number = USUAL_INTERCEPT
    slope: Number = USUAL_SLOPE
    efficiency: Number = USUAL_EFFICIENCY

    @classmethod
    def fit(cls, swept_volume: float, points: Cycle, cooling: Array, shaft_power: Array) -> "Compressor":
        """From catalogue points. Where their pressure ratios hardly differ, the slope is the usual one."""
        volumetric, isentropic = catalogue_efficiencies(swept_volume, points, cooling, shaft_power)
        ratios = points.pressure_ratio
        spread = ratios - ratios.mean()
        slope = (spread * volumetric).sum() / (spread**2).sum() if np.ptp(ratios) > 0.5 else USUAL_SLOPE
        return cls(swept_volume, float(np.mean(volumetric - slope * ratios)), float(slope), float(isentropic.mean()))

    def volumetric_efficiency(self, cycle: Cycle) -> Array:
        return np.maximum(self.intercept + self.slope * cycle.pressure_ratio, 0)

    def capacity(self, cycle: Cycle) -> Array:
        """Q = eta_v V_swept rho1 (h1 - h4), in W."""
        return self.volumetric_efficiency(cycle) * self.swept_volume * cycle.suction_density * cycle.effect


def catalogue_efficiencies(swept: Number, points: Cycle, cooling: Number, shaft_power: Number) -> tuple[Array, Array]:
    """The volumetric and the isentropic efficiency that each catalogue point implies."""
    return points.suction_flow(cooling) / swept, points.shaft_power(cooling) / shaft_power


def catalogue_points(fluid: Refrigerant, rows: Sequence[Sequence[float]]) -> tuple[Cycle, Array, Array]:
    """The cycles, cooling and shaft power of rows of (Te, Tc, superheat, subcooling, Q, P), with dew points."""
    evaporating, condensing, superheat, subcooling, cooling, power = as_array(rows).T
    cycle = Cycle.at(fluid, fluid.dew_pressure(evaporating), fluid.dew_pressure(condensing), superheat, subcooling)
    return cycle, cooling, power

"""Pumps, fans and their motors. Flows are in m3/s, and `speed` is a share of the rated speed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from utiltwin.physics.arrays import Array, Number, as_array, equation, interpolate
from utiltwin.physics.constants import GRAVITY
from utiltwin.physics.ranges import Range

SPEED_RANGE = Range("Scaling by the affinity laws", "speed over rated speed", 0.5, 1.1)
FLOW_RANGE = Range("A curve drawn from one point", "flow over best-efficiency flow", 0.5, 1.25)


@dataclass(frozen=True)
class Curve:
    """What a machine lifts at rated speed: shutoff + linear Q + quadratic Q^2.

    The rise is a head in m for a pump. For a fan it is a total pressure in Pa, which scales with rho/rho_rated.

    >>> pump = Curve.from_point(flow=0.1, rise=40)
    >>> print(f"{pump.rise(0.05, speed=0.5):.1f} m, {pump.speed_for(0.05, 10):.2f}, {pump.flow_at(40):.2f} m3/s")
    10.0 m, 0.50, 0.10 m3/s
    """

    shutoff: Number
    linear: Number
    quadratic: Number

    @classmethod
    def from_point(cls, flow: Number, rise: Number, shutoff_ratio: Number = 1.25) -> "Curve":
        """The parabola through a design point, with that many times its rise at no flow. Within FLOW_RANGE."""
        with np.errstate(all="ignore"):
            return cls(rise * shutoff_ratio, 0.0, rise * (1 - shutoff_ratio) / as_array(flow) ** 2)

    @classmethod
    def fit(cls, flows: Sequence[float] | Array, rises: Sequence[float] | Array) -> "Curve":
        """Least squares through a maker's points. Two flows give a parabola that is flat at shut-off; one gives NaN."""
        q, y = as_array(flows), as_array(rises)
        known = np.isfinite(q + y)
        q, y = q[known], y[known]
        distinct = len(np.unique(q))
        if distinct < 2:
            return cls(np.nan, np.nan, np.nan)
        return cls(*map(float, np.polynomial.polynomial.polyfit(q, y, [0, 2] if distinct == 2 else 2)))

    @equation
    def rise(self, flow: Number, speed: Number = 1.0) -> Number:
        """H(Q, s) = s^2 H(Q/s), within SPEED_RANGE."""
        return (self.shutoff * speed + self.linear * flow) * speed + self.quadratic * flow * np.abs(flow)

    @equation
    def speed_for(self, flow: Number, rise: Number) -> Number:
        """The speed at which the curve passes through a duty point."""
        b, c = self.linear * flow, self.quadratic * flow * flow - rise
        return ((b * b - 4 * self.shutoff * c) ** 0.5 - b) / (2 * self.shutoff)

    @equation
    def flow_at(self, rise: Number, speed: Number = 1.0) -> Number:
        """The flow on the falling part of the curve; NaN where the machine cannot reach that rise."""
        b, spare = self.linear * speed, self.shutoff * speed * speed - rise
        root = (b * b - 4 * self.quadratic * spare) ** 0.5
        flow = np.where(b < 0, 2 * spare / (root - b), (b + root) / (-2 * self.quadratic))
        return np.where(flow >= 0, flow, np.nan)


@equation
def tabulated_rise(
    flow: Number, flows: Sequence[float] | Array, rises: Sequence[float] | Array, speed: Number = 1.0
) -> Number:
    """H(Q, s) = s^2 H(Q/s) by straight lines between a maker's points, in order of flow. NaN beyond them.

    >>> print(tabulated_rise(0.02, [0, 0.02], [11, 9], speed=2))
    40.0
    """
    return speed * speed * interpolate(flow / speed, flows, rises)


@equation
def affinity_flow(flow: Number, speed: Number) -> Number:
    """Flow at the similar point: Q s.

    >>> print(affinity_flow(10, 0.5))
    5.0
    """
    return flow * speed


@equation
def affinity_rise(rise: Number, speed: Number) -> Number:
    """Head or pressure at the similar point: H s^2.

    >>> print(affinity_rise(40, 0.5))
    10.0
    """
    return rise * speed**2


@equation
def affinity_power(power: Number, speed: Number) -> Number:
    """Shaft power at the similar point: P s^3.

    >>> print(affinity_power(80, 0.5))
    10.0
    """
    return power * speed**3


@equation
def efficiency(flow: Number, best_flow: Number, best_efficiency: Number, speed: Number = 1.0) -> Number:
    """eta = eta_best (2x - x^2) with x = Q / (s Q_best), and not below zero. For x within FLOW_RANGE.

    >>> print(f"{efficiency(134.64, 167.652, 0.75):.4f}")
    0.7209
    """
    x = flow / (speed * best_flow)
    return best_efficiency * np.maximum(x * (2 - x), 0)


@equation
def total_head(
    pressure_rise: Number,
    density: Number,
    inlet_velocity: Number = 0.0,
    outlet_velocity: Number = 0.0,
    tap_height: Number = 0.0,
) -> Number:
    """H = dp/(rho g) + (v_out^2 - v_in^2)/(2g) + dz, in m, with dz the outlet gauge's height over the inlet's.

    >>> print(f"{total_head(36e5, 1000):.1f}")
    367.1
    """
    return (pressure_rise / density + (outlet_velocity**2 - inlet_velocity**2) / 2) / GRAVITY + tap_height


@equation
def gauge_rise(
    head: Number, density: Number, inlet_velocity: Number = 0.0, outlet_velocity: Number = 0.0, tap_height: Number = 0.0
) -> Number:
    """The difference that a pump's two gauges show at this head, in Pa: the inverse of `total_head`.

    >>> round(gauge_rise(42.04, 1000, 2.006, 2.576, 0.35) / 1e3)
    408
    """
    return density * (GRAVITY * (head - tap_height) - (outlet_velocity**2 - inlet_velocity**2) / 2)


@equation
def hydraulic_power(flow: Number, pressure_rise: Number) -> Number:
    """P = Q dp, in W, for a liquid or for the small rise of a fan.

    >>> print(hydraulic_power(15, 3030))
    45450.0
    """
    return flow * pressure_rise


@equation
def input_power(flow: Number, pressure_rise: Number, efficiency: Number) -> Number:
    """P = Q dp / eta, in W: at the shaft or at the wire, by what the efficiency covers.

    >>> print(input_power(15, 3030, 0.75))
    60600.0
    """
    return flow * pressure_rise / efficiency


@equation
def npsh_available(
    suction_pressure: Number, vapour_pressure: Number, density: Number, velocity: Number = 0.0
) -> Number:
    """NPSHa = (p - p_vapour)/(rho g) + v^2/(2g), in m, from the absolute pressure at the pump's inlet.

    From a tank's pressure instead, add the level above the inlet and take off the suction line's loss.

    >>> print(f"{npsh_available(56_325, 4247, 995.6, 3.04):.2f}")
    5.81
    """
    return ((suction_pressure - vapour_pressure) / density + velocity**2 / 2) / GRAVITY


@equation
def three_phase_power(voltage: Number, current: Number, power_factor: Number) -> Number:
    """P = sqrt(3) U I cos(phi), in W, from line values. A nameplate power factor is too high below half load.

    >>> round(three_phase_power(400, 98, 0.87))
    59070
    """
    return 3**0.5 * voltage * current * power_factor

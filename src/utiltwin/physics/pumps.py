"""A centrifugal pump with its motor and drive. Flows are in m3/s, and `speed` is a share of the rated speed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from utiltwin.physics import machines, pipes
from utiltwin.physics.arrays import Array, Flags, Number, as_array, equation, first_known, interpolate, ratio
from utiltwin.physics.machines import Curve

Points = Sequence[tuple[float, ...]]
NPSH_MARGIN, NPSH_RATIO = 1.0, 1.3
_AT_REST = 1e-6  # of the rated flow: power has a limit at shut-off, where flow and efficiency are both zero


@dataclass(frozen=True)
class PumpSet:
    """What a datasheet says about a pump. `transmission` is the efficiency of motor and drive together.

    >>> pump = PumpSet.from_datasheet(167.652 / 3600, 370, 0.75, transmission=0.95)
    >>> print(f"{pump.curve.rise(134.64 / 3600):.1f} m, {pump.power(134.64 / 3600, 1, 1000) / 1e3:.1f} kW")
    402.8 m, 215.7 kW
    """

    curve: Curve
    rated_flow: Number
    rated_efficiency: Number
    transmission: Number = 1.0
    largest_flow: Number = np.inf
    """Where the maker's curve ends, at rated speed."""
    efficiencies: Points = ()

    @classmethod
    def from_datasheet(
        cls,
        rated_flow: Number,
        rated_head: Number,
        rated_efficiency: Number,
        shutoff_ratio: Number = 1.25,
        transmission: Number = 1.0,
        heads: Points = (),
        efficiencies: Points = (),
        points_speed: Number = 1.0,
    ) -> "PumpSet":
        """From one point, or from the maker's (flow, head) points taken at `points_speed`.

        Given both, the maker's curve is scaled to pass through the point. A head that is not known is NaN.
        """
        if not heads:
            curve = Curve.from_point(rated_flow, rated_head, shutoff_ratio)
            return cls(curve, rated_flow, rated_efficiency, transmission, efficiencies=sorted(efficiencies))
        flows, rises = as_array(heads).T
        fit = Curve.fit(flows, rises)
        fit = Curve(fit.shutoff / points_speed**2, fit.linear / points_speed, fit.quadratic)
        scale = first_known(ratio(rated_head, fit.rise(rated_flow)), 1.0)
        curve = Curve(fit.shutoff * scale, fit.linear * scale, fit.quadratic * scale)
        return cls(curve, rated_flow, rated_efficiency, transmission, flows.max() / points_speed, sorted(efficiencies))

    def efficiency(self, flow: Number, speed: Number = 1.0) -> Array:
        """Of the pump alone: by the maker's points where they reach, else by the usual parabola."""
        usual = machines.efficiency(flow, self.rated_flow, self.rated_efficiency, speed)
        if not self.efficiencies:
            return usual
        flows, efficiencies = as_array(self.efficiencies).T
        return first_known(interpolate(ratio(flow, speed), flows, efficiencies), usual)

    @equation
    def power(self, flow: Number, speed: Number, density: Number) -> Number:
        """At the wire, on its curve, in W: rho g H Q / (eta_pump eta_motor eta_drive)."""
        flow = np.maximum(flow, _AT_REST * self.rated_flow)
        rise = pipes.column_pressure(self.curve.rise(flow, speed), density)
        return machines.input_power(flow, rise, self.efficiency(flow, speed) * self.transmission)

    def beyond_curve(self, flow: Number, speed: Number = 1.0) -> Flags:
        """Where the maker's points have ended, or the parabola has no head left."""
        return np.asarray((flow > 1.02 * self.largest_flow * speed) | (self.curve.rise(flow, speed) <= 0))


@equation
def npsh_wanted(npsh_required: Number, speed: Number = 1.0) -> Number:
    """The NPSH that leaves a safe margin, in m: the maker's figure times s^2, plus 1 m or 30 %, whichever is more.

    >>> print(npsh_wanted(5))
    6.5
    """
    required = machines.affinity_rise(npsh_required, speed)
    return np.maximum(required + NPSH_MARGIN, required * NPSH_RATIO)


@equation
def lost_power(power: Number, flow: Number, pressure_rise: Number, healthy_efficiency: Number) -> Number:
    """What a pump draws beyond a healthy one that does the same work, in W: P - Q dp / eta.

    >>> print(lost_power(60e3, 0.1, 4e5, 0.8))
    10000.0
    """
    return power - machines.input_power(flow, pressure_rise, healthy_efficiency)

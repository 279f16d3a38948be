"""Dust extraction: hoods, gates, cyclones, filter cake, belts and the design sum. Flows are actual m3/s."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from utiltwin.physics import pipes
from utiltwin.physics.arrays import Array, Number, as_array, equation
from utiltwin.physics.constants import ATMOSPHERE
from utiltwin.physics.machines import input_power
from utiltwin.physics.ranges import Range

WOOD_TRANSPORT_VELOCITY = 17.78  # m/s, or 3500 ft/min
FLANGE_FACTOR = 0.75
CAPTURE_RANGE = Range("The capture equation", "distance over opening diameter", high=1.5)
LECHAPT_CALMON_RANGE = Range("The Lechapt-Calmon law", "velocity of water near 10 degC", 0.4, 2, "m/s")

_GATE_OPENINGS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_GATE_KS = (97.8, 35.0, 10.0, 4.6, 2.06, 0.98, 0.44, 0.17, 0.06, 0.0)


@equation
def actual_flow(
    nominal_flow: Number,
    pressure: Number,
    temperature: Number,
    leak_allowance: Number = 0.0,
    reference_pressure: Number = ATMOSPHERE,
    reference_temperature: Number = 293.15,
) -> Number:
    """A design flow on site: Q (1 + leak) (p_ref / p) (T / T_ref). Never add the allowance to a measured flow.

    >>> round(actual_flow(3300, 100_726, 293.15, 0.03))
    3419
    """
    return nominal_flow * (1 + leak_allowance) * reference_pressure / pressure * temperature / reference_temperature


@equation
def transport_flow(minimum_velocity: Number, diameter: Number) -> Number:
    """The least flow that keeps dust moving in a round duct: v_min A.

    >>> round(transport_flow(17.78, 0.91) * 3600)
    41630
    """
    return minimum_velocity * pipes.area(diameter)


@equation
def transport_ratio(flow: Number, diameter: Number, minimum_velocity: Number) -> Number:
    """Velocity over the transport velocity. Dust settles below 1.

    >>> print(f"{transport_ratio(0.5, 0.2, 17.78):.2f}")
    0.90
    """
    return flow / transport_flow(minimum_velocity, diameter)


@equation
def capture_flow(capture_velocity: Number, distance: Number, opening: Number, flange_factor: Number = 1.0) -> Number:
    """Dalla Valle's flow for a velocity in front of an opening of that area: v (10 X^2 + A), within CAPTURE_RANGE.

    A flange makes it FLANGE_FACTOR times that.

    >>> print(f"{capture_flow(1, 0.1, 0.02):.2f}")
    0.12
    """
    return flange_factor * capture_velocity * (10 * distance**2 + opening)


@equation
def capture_velocity(flow: Number, distance: Number, opening: Number, flange_factor: Number = 1.0) -> Number:
    """The inverse of `capture_flow`, in m/s.

    >>> print(f"{capture_velocity(0.12, 0.1, 0.02):.2f}")
    1.00
    """
    return flow / capture_flow(1.0, distance, opening, flange_factor)


@equation
def suction(flow: Number, diameter: Number, k: Number, density: Number) -> Number:
    """What a wall tap reads below the room's pressure, behind losses of K: (1 + K) pv, in Pa.

    >>> round(suction(0.6283, 0.2, 0.5, 1.2))
    360
    """
    return (1 + k) * pipes.velocity_pressure(pipes.velocity(flow, diameter), density)


@equation
def flow_from_suction(suction: Number, diameter: Number, k: Number, density: Number) -> Number:
    """A hood as a flow meter: the inverse of `suction`, and zero where there is none.

    >>> print(f"{flow_from_suction(360, 0.2, 0.5, 1.2):.4f}")
    0.6283
    """
    return pipes.area(diameter) * as_array(2 * np.maximum(suction, 0) / (density * (1 + k))) ** 0.5


@equation
def gate_k(position: Number) -> Number:
    """A slide gate in a round duct, from Idelchik's table, for a position from 0.1 to 1 (open).

    >>> print(gate_k(0.5))
    2.06
    """
    return np.interp(position, _GATE_OPENINGS, _GATE_KS)


@equation
def cyclone_k(inlet_height: Number, inlet_width: Number, outlet_diameter: Number) -> Number:
    """Shepherd and Lapple's loss of a cyclone with a tangential inlet, in inlet velocity pressures: 16 a b / Dx^2.

    >>> print(cyclone_k(0.5, 0.25, 0.5))
    8.0
    """
    return 16 * inlet_height * inlet_width / outlet_diameter**2


@equation
def cake_drop(dust_load: Number, rated_load: Number, rated_drop: Number, exponent: Number = 1.0) -> Number:
    """What the dust on a filter adds to its drop at rated flow, in Pa: dp_rated (load / rated load)^m.

    m is 1 for a cake on the surface, and more while the depth of the fabric is still filling.

    >>> print(cake_drop(2, 1, 100, 2))
    400.0
    """
    return rated_drop * (np.maximum(dust_load, 0) / rated_load) ** exponent


@equation
def drop_waste(flow: Number, drop: Number, expected_drop: Number, efficiency: Number) -> Number:
    """What a drop above the expected one costs at equal flow, in W: Q (dp - dp_expected) / eta, and not below zero.

    >>> round(drop_waste(15, 1800, 900, 0.67))
    20149
    """
    return input_power(flow, np.maximum(drop - expected_drop, 0), efficiency)


@equation
def leak_flow(fan_flow: Number, branch_flow: Number, leak_allowance: Number) -> Number:
    """Air that enters between the hoods and the fan, beyond the allowance: Q_fan - (1 + allowance) sum Q.

    >>> round(leak_flow(63_000, 56_000, 0.03))
    5320
    """
    return np.maximum(fan_flow - (1 + leak_allowance) * branch_flow, 0)


@equation
def belt_slip(speed: Number, expected_speed: Number) -> Number:
    """1 - speed / expected speed.

    >>> print(f"{belt_slip(1410, 1500):.2f}")
    0.06
    """
    return 1 - speed / expected_speed


@equation
def belt_waste(power: Number, slip: Number) -> Number:
    """The heat in a slipping belt, in W: it passes on the motor's torque, but not all of its speed.

    >>> round(belt_waste(61_600, 0.06))
    3696
    """
    return power * slip


@equation
def lechapt_calmon(flow: Number, diameter: Number, coefficient: Number, m: Number, n: Number) -> Number:
    """A shortcut for cold water, within LECHAPT_CALMON_RANGE: m of head per m = L Q^M / D^N / 1000.

    (L, M, N) go with the roughness: (1.01, 1.84, 4.88) for 0.025 mm, (1.1, 1.89, 5.01) for 0.1 mm, and
    (1.601, 1.975, 5.25) for 1 mm. It may be 5 % off Colebrook.

    >>> print(f"{lechapt_calmon(230 / 3600, 0.25, 1.1, 1.89, 5.01):.5f}")
    0.00631
    """
    return coefficient * flow**m / diameter**n / 1000


class SeriesSum(NamedTuple):
    """In Pa."""

    ducts: Array
    margin: Array
    accessories: Array
    total: Array


def series_sum(duct_drops: Iterable[Number], accessory_drops: Iterable[Number], safety_margin: Number) -> SeriesSum:
    """The designer's sum along one line: (1 + margin) x ducts and fittings + accessories, which get no margin.

    >>> print(series_sum([60, 40], [200], 0.05).total)
    305.0
    """
    ducts, accessories = as_array(sum(duct_drops)), as_array(sum(accessory_drops))
    margin = ducts * safety_margin
    return SeriesSum(ducts, margin, accessories, ducts + margin + accessories)

"""First estimates for a radial pump at its best efficiency. Flows are in m3/s, speeds in rad/s and angles in rad."""

from dataclasses import dataclass

import numpy as np

from utiltwin.physics.arrays import Array, Number, as_array, equation
from utiltwin.physics.constants import GRAVITY
from utiltwin.physics.ranges import Range

NS_PER_NQ = 3.65
RADIAL_RANGE = Range("The estimate for radial pumps", "specific speed ns", 35, 300)
_RPM = 30 / np.pi
_CLASSES = ((80, "slow radial"), (150, "medium radial"), (300, "fast radial"), (600, "mixed-flow"), (np.inf, "axial"))


@equation
def specific_speed(flow: Number, head: Number, speed: Number, stages: Number = 1) -> Number:
    """nq = N sqrt(Q) / (H/stages)^0.75, with N in rpm. The figure ns is NS_PER_NQ times it.

    >>> print(f"{specific_speed(0.04657, 47, 312.27, 3):.1f}")
    81.7
    """
    return speed * _RPM * flow**0.5 / (head / stages) ** 0.75


def impeller_class(ns: float) -> str:
    """The shape of impeller that suits a specific speed.

    >>> impeller_class(63)
    'slow radial'
    """
    return next(name for limit, name in _CLASSES if not ns >= limit)


@equation
def reduced_diameter(flow: Number, speed: Number) -> Number:
    """d = 4.25 (Q/N)^(1/3), in m, with N in rpm.

    >>> print(f"{reduced_diameter(0.04657, 312.27):.4f}")
    0.1062
    """
    return 4.25 * (flow / (speed * _RPM)) ** (1 / 3)


@equation
def hydraulic_efficiency(reduced_diameter: Number) -> Number:
    """1 - 0.42 / (log10(d in mm) - 0.172)^2.

    >>> print(f"{hydraulic_efficiency(0.1062):.3f}")
    0.878
    """
    return 1 - 0.42 / as_array(np.log10(reduced_diameter * 1e3) - 0.172) ** 2


@equation
def volumetric_efficiency(ns: Number) -> Number:
    """1 / (1 + 0.68 ns^(-2/3)).

    >>> print(f"{volumetric_efficiency(63.47):.3f}")
    0.959
    """
    return 1 / (1 + 0.68 * ns ** (-2 / 3))


@equation
def mechanical_efficiency(ns: Number) -> Number:
    """1 / (1 + 820 / ns^2).

    >>> print(f"{mechanical_efficiency(63.47):.3f}")
    0.831
    """
    return 1 / (1 + 820 / ns**2)


@equation
def overall_efficiency(flow: Number, speed: Number, ns: Number) -> Number:
    """The product of the three.

    >>> print(f"{overall_efficiency(0.04657, 312.27, 63.47):.3f}")
    0.699
    """
    return hydraulic_efficiency(reduced_diameter(flow, speed)) * volumetric_efficiency(ns) * mechanical_efficiency(ns)


@equation
def motor_reserve(shaft_power: Number) -> Number:
    """A motor's rating over the shaft power: 1.25 below 20 kW, 1.2 to 50, 1.15 to 300, and 1.1 above.

    >>> print(motor_reserve(29e3))
    1.2
    """
    return np.select(
        [shaft_power < 20e3, shaft_power <= 50e3, shaft_power <= 300e3, shaft_power > 300e3],
        [1.25, 1.2, 1.15, 1.1],
        np.nan,
    )


@equation
def torque(power: Number, speed: Number) -> Number:
    """M = P / omega, in N m.

    >>> print(torque(30e3, 300))
    100.0
    """
    return power / speed


@equation
def shaft_diameter(torque: Number, allowable_stress: Number) -> Number:
    """In torsion alone: d = (M / (0.2 tau))^(1/3), in m.

    >>> print(f"{shaft_diameter(111.53, 83.75e6):.4f}")
    0.0188
    """
    return (torque / (0.2 * allowable_stress)) ** (1 / 3)


@dataclass(frozen=True)
class ImpellerInlet:
    impeller_flow: Array
    eye_velocity: Array
    eye_diameter: Array
    mean_inlet_diameter: Array
    inlet_width: Array
    meridional_velocity: Array
    inlet_blade_speed: Array
    flow_angle: Array
    inlet_blade_angle: Array
    inlet_relative_velocity: Array


@np.errstate(all="ignore")
def impeller_inlet(
    flow: Number,
    speed: Number,
    volumetric_efficiency: Number,
    hub_diameter: Number,
    eye_velocity_coefficient: Number = 0.07,
    mean_diameter_ratio: Number = 0.8,
    inlet_blockage: Number = 1.15,
    incidence: Number = np.pi / 45,
) -> ImpellerInlet:
    """The eye that passes the flow and its leakage at V0 = c (Q N^2)^(1/3), and the blade angle that meets it.

    >>> print(f"{impeller_inlet(0.04657, 312.27, 0.9651, 0.02352).eye_diameter:.4f}")
    0.1104
    """
    through = as_array(flow) / volumetric_efficiency
    velocity = eye_velocity_coefficient * (through * (speed * _RPM) ** 2) ** (1 / 3)
    eye = (4 * through / (np.pi * velocity) + hub_diameter**2) ** 0.5
    mean = mean_diameter_ratio * eye
    meridional, blade = inlet_blockage * velocity, speed * mean / 2
    angle = np.arctan(meridional / blade)
    width, relative = through / (np.pi * mean * velocity), blade / np.cos(angle + incidence)
    return ImpellerInlet(through, velocity, eye, mean, width, meridional, blade, angle, angle + incidence, relative)


@dataclass(frozen=True)
class ImpellerOutlet:
    theoretical_head: Array
    tip_speed: Array
    outer_diameter: Array
    outlet_meridional_velocity: Array
    outlet_relative_velocity: Array
    """From the hydraulic loss, by a rule of thumb; it does not close the velocity triangle."""
    outlet_blade_angle: Array
    blades: Array


@np.errstate(all="ignore")
def impeller_outlet(
    stage_head: Number,
    speed: Number,
    hydraulic_efficiency: Number,
    eye_diameter: Number,
    eye_velocity: Number,
    inlet_blade_angle: Number,
    inlet_blockage: Number = 1.15,
    outlet_blockage: Number = 1.1,
    meridional_velocity_ratio: Number = 0.8,
    relative_velocity_ratio: Number = 1.1,
) -> ImpellerOutlet:
    """The rim that runs at U2 = sqrt(2 g H / eta_h), its blade angle, and Pfleiderer's number of blades.

    >>> print(f"{impeller_outlet(47, 312.27, 0.8778, 0.1104, 5.28, 0.4845).outer_diameter:.4f}")
    0.2076
    """
    head = as_array(stage_head) / hydraulic_efficiency
    tip = (2 * GRAVITY * head) ** 0.5
    outer = 2 * tip / speed
    slowing = inlet_blockage / outlet_blockage * meridional_velocity_ratio * relative_velocity_ratio
    angle = np.arcsin(np.sin(inlet_blade_angle) * slowing)
    blades = 6.5 * (outer + eye_diameter) / (outer - eye_diameter) * np.sin((inlet_blade_angle + angle) / 2)
    relative = (0.4 * GRAVITY * (head - stage_head)) ** 0.5
    return ImpellerOutlet(head, tip, outer, as_array(meridional_velocity_ratio * eye_velocity), relative, angle, blades)

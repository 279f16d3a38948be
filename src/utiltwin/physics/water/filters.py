"""Sand beds and cartridges. Flows are in m3/s."""

from utiltwin.physics.arrays import Array, Number, equation, ratio
from utiltwin.physics.properties import water
from utiltwin.physics.restrictions import power_law_drop


def clean_drop(
    flow: Number, temperature: Number, rated_flow: Number, rated_drop: Number, rated_temperature: Number
) -> Array:
    """Laminar flow, in Pa: dp = dp_rated (Q/Q_rated) (mu/mu_rated).

    >>> print(f"{clean_drop(36, 293.15, 40, 30_000, 303.15) / 1e5:.3f}")
    0.339
    """
    thicker = ratio(water.viscosity(temperature), water.viscosity(rated_temperature))
    return power_law_drop(flow, rated_flow, rated_drop, 1.0, thicker)


@equation
def wash_volume(backwash_flow: Number, backwash_time: Number, rinse_flow: Number, rinse_time: Number) -> Number:
    """Sent to drain by one wash, in m3.

    >>> print(f"{wash_volume(110 / 3600, 900, 40 / 3600, 600):.2f}")
    34.17
    """
    return backwash_flow * backwash_time + rinse_flow * rinse_time


@equation
def wash_share(wash_volume: Number, flow: Number, run_time: Number) -> Number:
    """Wash water over the water filtered in one run.

    >>> print(f"{wash_share(34.17, 40 / 3600, 45 * 3600):.4f}")
    0.0190
    """
    return wash_volume / (flow * run_time)

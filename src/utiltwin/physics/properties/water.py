"""Liquid water, from its temperature in K alone; NaN beyond TEMPERATURE_RANGE.

Values are those at saturation. Ten bar more adds 0.05 % to the density and 1 kJ/kg to the enthalpy.
"""

import numpy as np

from utiltwin.physics.arrays import Array, Number, interpolate
from utiltwin.physics.properties import _saturation as line
from utiltwin.physics.ranges import Range

TEMPERATURE_RANGE = Range("The table of liquid water", "temperature", 263.15, 573.15, "K")


def density(temperature: Number) -> Array:
    """In kg/m3.

    >>> print(f"{density(303.15):.1f}")
    995.6
    """
    return line.at_temperature(line.LIQUID_DENSITY, temperature)


def viscosity(temperature: Number) -> Array:
    """In Pa s.

    >>> print(f"{viscosity(293.15):.5f}")
    0.00100
    """
    return line.at_temperature(line.LIQUID_VISCOSITY, temperature)


def specific_heat(temperature: Number) -> Array:
    """cp in J/(kg K).

    >>> print(f"{specific_heat(298.15) / 1e3:.2f}")
    4.18
    """
    return line.at_temperature(line.LIQUID_SPECIFIC_HEAT, temperature)


def conductivity(temperature: Number) -> Array:
    """In W/(m K).

    >>> print(f"{conductivity(298.15):.2f}")
    0.61
    """
    return line.at_temperature(line.LIQUID_CONDUCTIVITY, temperature)


def enthalpy(temperature: Number) -> Array:
    """In J/kg, on the datum of the steam tables.

    >>> print(f"{enthalpy(363.15) / 1e3:.0f}")
    377
    """
    return line.at_temperature(line.LIQUID_ENTHALPY, temperature)


def temperature_from_enthalpy(enthalpy: Number) -> Array:
    """The inverse of `enthalpy`, in K: for mixing streams.

    >>> print(f"{temperature_from_enthalpy(377e3):.1f}")
    363.1
    """
    return interpolate(enthalpy, line.LIQUID_ENTHALPY, line.TEMPERATURE)


def vapour_pressure(temperature: Number) -> Array:
    """The saturation pressure, in Pa.

    >>> round(vapour_pressure(303.15))
    4247
    """
    return np.exp(line.at_temperature(line.LOG_PRESSURE, temperature))

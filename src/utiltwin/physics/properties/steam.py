"""Saturated steam and its condensate, from the absolute pressure in Pa; NaN beyond PRESSURE_RANGE."""

from utiltwin.physics.arrays import Array, Number
from utiltwin.physics.properties import _saturation as line
from utiltwin.physics.properties import water
from utiltwin.physics.ranges import Range

PRESSURE_RANGE = Range("The steam table", "pressure", 300, 165e5, "Pa")


def saturation_temperature(pressure: Number) -> Array:
    """In K.

    >>> print(f"{saturation_temperature(7e5) - 273.15:.2f}")
    164.95
    """
    return line.at_pressure(line.TEMPERATURE, pressure)


def saturation_pressure(temperature: Number) -> Array:
    """In Pa, from the temperature in K.

    >>> print(f"{saturation_pressure(438.1) / 1e5:.2f}")
    7.00
    """
    return water.vapour_pressure(temperature)


def liquid_enthalpy(pressure: Number) -> Array:
    """hf, in J/kg.

    >>> round(liquid_enthalpy(7e5) / 1e3)
    697
    """
    return line.at_pressure(line.LIQUID_ENTHALPY, pressure)


def vapour_enthalpy(pressure: Number) -> Array:
    """hg, in J/kg.

    >>> round(vapour_enthalpy(7e5) / 1e3)
    2763
    """
    return line.at_pressure(line.VAPOUR_ENTHALPY, pressure)


def latent_heat(pressure: Number) -> Array:
    """hfg = hg - hf, in J/kg.

    >>> round(latent_heat(7e5) / 1e3)
    2066
    """
    return line.at_pressure(line.LATENT_HEAT, pressure)


def enthalpy(pressure: Number, dryness: Number = 1.0) -> Array:
    """Of wet steam: h = hf + x hfg, in J/kg.

    >>> round(enthalpy(7e5, 0.9) / 1e3)
    2556
    """
    return liquid_enthalpy(pressure) + dryness * latent_heat(pressure)


def density(pressure: Number) -> Array:
    """Of the dry vapour, in kg/m3.

    >>> print(f"{density(7e5):.2f}")
    3.67
    """
    return line.at_pressure(line.VAPOUR_DENSITY, pressure)


def viscosity(pressure: Number) -> Array:
    """Of the dry vapour, in Pa s, up to 85 bara.

    >>> print(f"{viscosity(7e5):.3g}")
    1.45e-05
    """
    return line.at_pressure(line.VAPOUR_VISCOSITY, pressure)

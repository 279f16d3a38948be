import numpy as np

from utiltwin.physics.arrays import Array, Number
from utiltwin.physics.constants import ZERO_CELSIUS
from utiltwin.physics.properties import water


def heat_per_volume(temperature: Number) -> Array:
    """rho cp of water, in J/(m3 K). Below freezing the liquid is a brine, and is taken as water at 0 degC."""
    liquid = np.maximum(temperature, ZERO_CELSIUS)
    return water.density(liquid) * water.specific_heat(liquid)


def water_heat(flow: Number, colder: Number, warmer: Number) -> Array:
    """The W that warm this volume flow from one temperature to the other."""
    return flow * heat_per_volume((colder + warmer) / 2) * (warmer - colder)

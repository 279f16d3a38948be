"""What flows in a network. Its temperature is the same throughout, but may differ from moment to moment."""

from collections.abc import Callable
from dataclasses import dataclass

from utiltwin.physics.arrays import Number
from utiltwin.physics.properties import air, steam, water


@dataclass(frozen=True)
class Fluid:
    """Density and viscosity, each called as `f(pressure, *state)`.

    What varies by moment belongs in `state`, not in a closure, since the solver works on a few moments at a time.
    """

    density: Callable[..., Number]
    viscosity: Callable[..., Number]
    state: tuple[Number, ...] = ()
    compressible: bool = True


def constant_fluid(density: Number, viscosity: Number) -> Fluid:
    """A liquid, or air in ducts."""
    return Fluid(lambda p, rho, mu: rho, lambda p, rho, mu: mu, (density, viscosity), compressible=False)


def liquid_water(temperature: Number) -> Fluid:
    return constant_fluid(water.density(temperature), water.viscosity(temperature))


def ideal_air(temperature: Number, gas_constant: Number = air.GAS_CONSTANT) -> Fluid:
    """With Sutherland's viscosity."""
    return Fluid(air.ideal_density, lambda p, t, r: air.sutherland_viscosity(t), (temperature, gas_constant))


def real_air(temperature: Number) -> Fluid:
    return Fluid(air.density, air.viscosity, (temperature,))


def saturated_steam() -> Fluid:
    return Fluid(steam.density, steam.viscosity)

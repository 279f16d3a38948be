"""One steam line: its heat loss, the condensate that this makes, and its pressure drop."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from utiltwin.physics import insulation, pipes
from utiltwin.physics.arrays import Array, Number, equation
from utiltwin.physics.properties import steam
from utiltwin.physics.ranges import Range

VELOCITY_RANGE = Range("The steam pressure drop", "velocity", high=150, unit="m/s")
"""About Mach 0.3."""


@equation
def line_condensate(heat_loss: Number, pressure: Number) -> Number:
    """m = Q / hfg, and not below zero.

    >>> print(f"{line_condensate(2282, 7e5) * 3600:.2f}")
    3.98
    """
    return np.maximum(heat_loss, 0) / steam.latent_heat(pressure)


class Loss(NamedTuple):
    total: Array
    insulated: Array
    """The part of the total that goes through insulation."""
    surface_temperature: Array
    """Of the insulation's cladding."""


@dataclass(frozen=True)
class Line:
    """A pipe of which `bare_length` has no insulation. Any number may be an array.

    >>> print(f"{Line(50, 0.0789, 0.0889).loss(438.15).total / 1e3:.2f} kW")
    2.10 kW
    """

    length: Number
    diameter: Number
    outside_diameter: Number
    bare_length: Number = 0.0
    k: Number = 0.0
    roughness: Number = 45e-6
    insulation_thickness: Number = 0.05
    insulation_conductivity: Number = 0.04
    air_temperature: Number = 298.15
    wind_speed: Number = 0.0
    emissivity: Number = 0.2
    bare_emissivity: Number = 0.8
    wall_conductivity: Number = 16.3
    inner_film: Number = 20_000.0
    outer_film: Number = np.nan
    """A fixed coefficient in W/(m2 K). Where it is NaN, convection and radiation are balanced at the surface."""

    @classmethod
    def stacked(cls, lines: Sequence["Line"]) -> "Line":
        """Several lines of plain numbers as one of arrays, to be computed together."""
        return cls(*(np.array([getattr(line, field.name) for line in lines], float) for field in fields(cls)))

    def loss(self, steam_temperature: Number) -> Loss:
        wall = insulation.wall_resistance(self.diameter, self.outside_diameter, self.wall_conductivity, self.inner_film)
        # The insulated and the bare part are solved in one call, along a new first axis.
        axes = np.broadcast(steam_temperature, *vars(self).values()).ndim
        covered = np.array([1.0, 0.0]).reshape(2, *[1] * axes)
        thickness = covered * self.insulation_thickness
        pipe = steam_temperature, self.air_temperature, self.outside_diameter, thickness, self.insulation_conductivity
        per_metre = insulation.pipe_loss(*pipe, self.outer_film, wall)
        flux = per_metre / (np.pi * (self.outside_diameter + 2 * thickness))
        surface = insulation.surface_temperature(flux, self.air_temperature, self.outer_film)
        if np.any(balanced := np.isnan(self.outer_film)):
            emissivity = np.where(thickness > 0, self.emissivity, self.bare_emissivity)
            found = insulation.pipe_surface_balance(*pipe, emissivity, self.wind_speed, wall)
            per_metre, surface = np.where(balanced, found[0], per_metre), np.where(balanced, found[1], surface)
        insulated = per_metre[0] * (self.length - self.bare_length)
        return Loss(insulated + per_metre[1] * self.bare_length, insulated, surface[0])

    def insulated_loss_at(self, surface_temperature: Number) -> Array:
        """What the insulated part loses if all its cladding is at this temperature."""
        diameter, air = self.outside_diameter + 2 * self.insulation_thickness, self.air_temperature
        emissivity = np.where(self.insulation_thickness > 0, self.emissivity, self.bare_emissivity)
        balanced = insulation.loss_from_surface(surface_temperature, air, diameter, emissivity, self.wind_speed)
        fixed = (surface_temperature - air) / insulation.film_resistance(diameter, self.outer_film)
        return np.where(np.isnan(self.outer_film), balanced, fixed) * (self.length - self.bare_length)

    def velocity(self, flow: Number, pressure: Number) -> Array:
        return pipes.velocity(flow / steam.density(pressure), self.diameter)

    def drop(self, flow: Number, inlet_pressure: Number) -> Array:
        """By Colebrook, for steam that thins on its way. NaN where the line cannot pass the flow."""
        density, viscosity = steam.density(inlet_pressure), steam.viscosity(inlet_pressure)
        at_inlet = pipes.pipe_drop(
            flow / density, self.length, self.diameter, self.roughness, density, viscosity, self.k
        )
        return pipes.isothermal_drop(inlet_pressure, at_inlet)

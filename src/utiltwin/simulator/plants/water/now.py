"""What every piece of simulated equipment needs to know about the moments being simulated."""

from dataclasses import dataclass, field

import numpy as np

from utiltwin.physics.arrays import Array
from utiltwin.plant.design import Part
from utiltwin.simulator.simulation import Severity, Simulation, Truth

HOUR = 3600.0


@dataclass
class Now:
    simulation: Simulation
    time: Array
    elapsed: Array
    severity: Severity
    truth: Truth = field(default_factory=Truth)

    def __post_init__(self) -> None:
        self.air = self.simulation.utility.plant.site.atmosphere
        self.warmth = 1.5 * self.wander("water", 60 * HOUR) + 0.5 * self.simulation.daylight(self.time)

    def wander(self, key: str, period: float) -> Array:
        return self.simulation.wander(key, self.time, period)

    def temperature(self, part: Part) -> Array:
        usual = part.get("inlet_temperature", part.get("temperature", part.get("rated_temperature", 293.15)))
        return usual + self.warmth

    def turn(self, part: Part) -> float:
        """From 0 to 1, by its place among its kind, so that they do not all stop or wash at once."""
        alike = self.simulation.utility.of_kind(part.asset.kind.name)
        return (alike.index(part) + 0.5) / len(alike)

    def when(self, on: Array, pressure: Array | float) -> Array:
        """A pressure that falls to the air's while the equipment is off."""
        return np.where(on > 0, pressure, self.air)

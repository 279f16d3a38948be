"""The equipment between two nodes, and the law of each sort. Flow is positive from `start` to `end`."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from utiltwin.physics import pipes
from utiltwin.physics.arrays import Array, Flags, Number
from utiltwin.physics.constants import GRAVITY
from utiltwin.physics.friction import Friction
from utiltwin.physics.machines import Curve


class Flowing(NamedTuple):
    """The state in the edges of one sort, as (moments, edges)."""

    mass_flow: Array
    density: Array
    viscosity: Array
    friction: Friction


class Drop(NamedTuple):
    """The pressure lost from start to end, with its derivatives by mass flow and by ln(density)."""

    value: Array
    by_flow: Array
    by_density: Array


@dataclass(frozen=True)
class Edge(ABC):
    """`open` is 1 or 0 (NaN if unknown). A `one_way` edge has a non-return valve."""

    name: str
    start: str
    end: str
    _: KW_ONLY
    open: Number | Flags = 1.0
    one_way: bool = False

    @abstractmethod
    def numbers(self) -> tuple[Number, ...]:
        """What `drop` and `typical_flow` need. They get each number stacked over all the edges of the sort."""

    @staticmethod
    @abstractmethod
    def drop(flowing: Flowing, numbers: list[Array]) -> Drop: ...

    @staticmethod
    @abstractmethod
    def typical_flow(density: Array, numbers: list[Array]) -> Array:
        """A mass flow of the right order, to start from. NaN where the numbers make no sense."""


@dataclass(frozen=True)
class Pipe(Edge):
    """A round pipe or duct with its fittings: dp = (f L/D + K) rho v|v| / 2. A lone fitting has no length."""

    length: Number
    diameter: Number
    roughness: Number = 45e-6
    k: Number = 0.0

    def numbers(self) -> tuple[Number, ...]:
        return self.length, self.diameter, self.roughness, self.k

    @staticmethod
    def drop(flowing: Flowing, numbers: list[Array]) -> Drop:
        length, diameter, roughness, k = numbers
        area = pipes.area(diameter)
        size = np.maximum(np.abs(flowing.mass_flow), 1e-15)
        reynolds = size * diameter / (area * flowing.viscosity)
        nudge = 1e-5
        f, nudged = flowing.friction(np.stack([reynolds, reynolds * (1 + nudge)]), roughness / diameter)
        scale = size / (2 * flowing.density * area * area)
        secant = (f * length / diameter + k) * scale
        value = secant * flowing.mass_flow
        return Drop(value, 2 * secant + (nudged - f) / nudge * length / diameter * scale, -value)

    @staticmethod
    def typical_flow(density: Array, numbers: list[Array]) -> Array:
        length, diameter, roughness, k = numbers
        sound = (diameter > 0) & (length >= 0) & (roughness >= 0) & (k >= 0)
        return np.where(sound, pipes.area(diameter) * np.sqrt(2 * density * 200), np.nan)  # at 200 Pa of rho v^2/2


@dataclass(frozen=True)
class Resistance(Edge):
    """A filter, dryer, valve or consumer: dp = rated_drop (m / rated_mass_flow)^exponent (rated_density / rho).

    Without a rated density the last factor is left out.
    """

    rated_mass_flow: Number
    rated_drop: Number
    exponent: Number = 2.0
    rated_density: Number | None = None

    def numbers(self) -> tuple[Number, ...]:
        density = 0.0 if self.rated_density is None else self.rated_density
        return self.rated_mass_flow, self.rated_drop, self.exponent, density

    @staticmethod
    def drop(flowing: Flowing, numbers: list[Array]) -> Drop:
        rated_flow, rated_drop, exponent, rated_density = numbers
        corrected = rated_density > 0
        load = np.maximum(np.abs(flowing.mass_flow) / rated_flow, 1e-15)
        correction = np.where(corrected, rated_density / flowing.density, 1)
        secant = rated_drop / rated_flow * load ** (exponent - 1) * correction
        value = secant * flowing.mass_flow
        return Drop(value, np.maximum(exponent, 1) * secant, -value * corrected)

    @staticmethod
    def typical_flow(density: Array, numbers: list[Array]) -> Array:
        rated_flow, rated_drop, exponent, rated_density = numbers
        return np.where(
            (rated_flow > 0) & (rated_drop >= 0) & (exponent > 0) & (rated_density >= 0), rated_flow, np.nan
        )


@dataclass(frozen=True)
class Machine(Edge):
    """A pump or fan. `speed` is a share of the curve's. At rest it is a resistance, unless it is also shut."""

    curve: Curve
    speed: Number = 1.0

    @abstractmethod
    def work_per_rise(self) -> Number:
        """J/kg for each unit of the curve's rise."""

    def numbers(self) -> tuple[Number, ...]:
        return self.curve.shutoff, self.curve.linear, self.curve.quadratic, self.speed, self.work_per_rise()

    @staticmethod
    def drop(flowing: Flowing, numbers: list[Array]) -> Drop:
        shutoff, linear, quadratic, speed, work = numbers
        flow = flowing.mass_flow / flowing.density
        value = -flowing.density * work * Curve(shutoff, linear, quadratic).rise(flow, speed)
        by_flow = -work * (linear * speed + 2 * quadratic * np.abs(flow))
        return Drop(value, by_flow, value - by_flow * flowing.mass_flow)

    @staticmethod
    def typical_flow(density: Array, numbers: list[Array]) -> Array:
        shutoff, linear, quadratic, speed, work = numbers
        # Near where either term alone has used up a quarter of the shut-off rise.
        flow = np.fmin(np.sqrt(shutoff / np.abs(4 * quadratic)), shutoff / np.abs(4 * linear))
        return np.where((shutoff > 0) & (work > 0) & (speed >= 0), density * np.minimum(flow, 1e3), np.nan)


@dataclass(frozen=True)
class Pump(Machine):
    """A pump on its curve of head in m against m3/s, with a non-return valve unless `one_way=False`."""

    _: KW_ONLY
    one_way: bool = True

    def work_per_rise(self) -> Number:
        return GRAVITY


@dataclass(frozen=True)
class Fan(Machine):
    """A fan on its curve of total pressure in Pa against m3/s, which holds at `rated_density`."""

    rated_density: Number = 1.2

    def work_per_rise(self) -> Number:
        with np.errstate(all="ignore"):
            return np.divide(1.0, self.rated_density)

"""A network's numbers at some moments, as arrays of (moments, edges) and (moments, nodes)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from utiltwin.physics.arrays import Array, Flags
from utiltwin.physics.friction import Friction
from utiltwin.physics.network.edges import Drop, Edge, Flowing
from utiltwin.physics.network.fluids import Fluid
from utiltwin.physics.network.graph import Graph, Index


class Group(NamedTuple):
    """The edges of one sort."""

    sort: type[Edge]
    edges: Index
    numbers: list[Array]


@dataclass(frozen=True)
class Batch:
    graph: Graph
    fluid: Fluid
    friction: Friction
    fixed: Flags  # by node, at every moment
    one_way: Flags  # by edge, at every moment
    groups: Sequence[Group]
    state: Array
    pressure: Array
    demand: Array
    height: Array
    open: Array

    def at(self, moments: Flags) -> "Batch":
        """Only the flagged moments."""
        return replace(
            self,
            groups=[Group(sort, edges, [n[moments] for n in numbers]) for sort, edges, numbers in self.groups],
            state=self.state[moments],
            pressure=self.pressure[moments],
            demand=self.demand[moments],
            height=self.height[moments],
            open=self.open[moments],
        )

    def density(self, pressure: Array) -> Array:
        return np.broadcast_to(self.fluid.density(pressure, *self.state.T[..., None]), pressure.shape)

    def viscosity(self, pressure: Array) -> Array:
        return np.broadcast_to(self.fluid.viscosity(pressure, *self.state.T[..., None]), pressure.shape)

    def mean(self, pressure: Array) -> Array:
        """From nodes to edges."""
        return (pressure[:, self.graph.start] + pressure[:, self.graph.end]) / 2

    def drop(self, mass_flow: Array, density: Array, viscosity: Array) -> Drop:
        parts = np.empty((3, *mass_flow.shape))
        for sort, edges, numbers in self.groups:
            flowing = Flowing(mass_flow[:, edges], density[:, edges], viscosity[:, edges], self.friction)
            parts[:, :, edges] = sort.drop(flowing, numbers)
        return Drop(*parts)

    def typical_flow(self, density: Array) -> Array:
        flow = np.empty(density.shape)
        for sort, edges, numbers in self.groups:
            flow[:, edges] = sort.typical_flow(density[:, edges], numbers)
        return flow

    def unknown_edges(self) -> Flags:
        """Edges that lack a number. Those of a shut edge do not matter."""
        unknown = np.zeros(self.open.shape, dtype=bool)
        for _, edges, numbers in self.groups:
            unknown[:, edges] = ~np.isfinite(sum(numbers))
        return np.isnan(self.open) | (unknown & (self.open > 0))

    def number(self, sort: type, which: int) -> Array:
        """One of a sort's numbers by edge, and NaN for edges of another sort."""
        values = np.full(self.open.shape, np.nan)
        for group in self.groups:
            if issubclass(group.sort, sort):
                values[:, group.edges] = group.numbers[which]
        return values

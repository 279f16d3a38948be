"""From named edges and nodes to arrays, and back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from utiltwin.physics.arrays import Array, Flags, Number
from utiltwin.physics.friction import Friction, rough_pipe
from utiltwin.physics.network.batch import Batch, Group
from utiltwin.physics.network.edges import Edge
from utiltwin.physics.network.fluids import Fluid
from utiltwin.physics.network.graph import graph_of
from utiltwin.physics.network.newton import Result, solve_batch
from utiltwin.physics.network.solution import ByName, NoSolutionError, Outcome, Solution

ByNode: TypeAlias = Mapping[str, Number]
Demands: TypeAlias = ByNode | Callable[[Mapping[str, Array]], ByNode]

_CELLS = 40_000  # moments x edges solved at a time: enough to hide numpy's overhead, and to stay in cache
_MAX_ROUNDS = 50


def solve(
    edges: Sequence[Edge],
    fluid: Fluid,
    pressures: ByNode,
    demands: Demands | None = None,
    *,
    heights: ByNode | None = None,
    friction: Friction = rough_pipe,
    start: Solution | None = None,
) -> Solution:
    """`solve_each`, but raises NoSolutionError unless every moment has a solution."""
    solution = solve_each(edges, fluid, pressures, demands, heights=heights, friction=friction, start=start)
    if problem := solution.problem():
        raise NoSolutionError(f"The network has no solution: {problem}.")
    return solution


def solve_each(
    edges: Sequence[Edge],
    fluid: Fluid,
    pressures: ByNode,
    demands: Demands | None = None,
    *,
    heights: ByNode | None = None,
    friction: Friction = rough_pipe,
    start: Solution | None = None,
) -> Solution:
    """Solve every moment on its own. One without a solution is NaN, and `Solution.problem` says why.

    pressures: the nodes held at an absolute pressure, in Pa.
    demands: kg/s drawn at nodes, negative for an injection. Where they vary gently with pressure, as steam's do,
        give a function from the pressures by node to the demands. A node that is cut off has a NaN pressure there.
    heights: of nodes, in m; zero if not given. Leave them out for ducts, where the air outside weighs as much.
    start: an earlier solution of the same network. Its last moment is the first guess, or each moment if the
        shapes agree.
    """
    if not callable(demands):
        return _solve(edges, fluid, pressures, demands or {}, heights or {}, friction, start)

    solution = _solve(edges, fluid, pressures, {}, heights or {}, friction, None)
    for _ in range(_MAX_ROUNDS):
        last = solution
        solution = _solve(edges, fluid, pressures, demands(last.pressure), heights or {}, friction, start or last)
        start = None
        # A moment that has failed gives NaN demands from then on: keep its first reason.
        solution = _failed(solution, ~last.converged, last.outcome, last.culprits)
        moving = _still_moving(last, solution)
        if not moving.any():
            return solution
    return _failed(solution, np.asarray(moving.any(axis=-1)), np.int8(Outcome.UNSETTLED), moving)


def _still_moving(last: Solution, now: Solution) -> Flags:
    if list(last.pressure) != list(now.pressure):
        return np.ones(now.culprits.shape, dtype=bool)
    return np.abs(now.pressure.array - last.pressure.array) > 1e-7 * now.pressure.array


def _failed(solution: Solution, moments: Flags, outcome: ArrayLike, culprits: Flags) -> Solution:
    if not moments.any() or culprits.shape[-1] != len(solution.pressure):
        return solution
    moments = np.broadcast_to(moments, solution.outcome.shape)
    for results in vars(solution).values():
        if isinstance(results, ByName):
            results.array[moments] = np.nan
    return replace(
        solution,
        outcome=np.where(moments, outcome, solution.outcome).astype(np.int8),
        culprits=np.where(moments[..., None], culprits, solution.culprits),
    )


class _Column:
    """One number for each of several edges or nodes, of which any may vary by moment."""

    def __init__(self, values: Sequence[Number | Flags]) -> None:
        arrays = {i: np.asarray(v) for i, v in enumerate(values) if isinstance(v, np.ndarray | list)}
        self.shapes = {array.shape for array in arrays.values()}
        self._varying = {i: array for i, array in arrays.items() if array.size != 1}
        steady = list(values)
        for i, array in arrays.items():
            steady[i] = 0.0 if i in self._varying else array.item()
        self._steady = np.array(steady, dtype=np.float64)

    def at(self, shape: tuple[int, ...], moments: range) -> Array:
        table = np.empty((len(moments), len(self._steady)))
        table[:] = self._steady
        for i, values in self._varying.items():
            table[:, i] = np.broadcast_to(values, shape).flat[moments.start : moments.stop]
        return table


def _solve(
    edges: Sequence[Edge],
    fluid: Fluid,
    pressures: ByNode,
    demands: ByNode,
    heights: ByNode,
    friction: Friction,
    start: Solution | None,
) -> Solution:
    graph = graph_of(tuple((edge.name, edge.start, edge.end) for edge in edges), (*pressures, *demands))
    if not graph.nodes:
        raise ValueError("the network has no nodes")
    if strangers := [node for node in heights if node not in graph.nodes]:
        raise ValueError(f"a height is given for what is not a node of the network: {', '.join(strangers)}")
    members: dict[type[Edge], list[int]] = {}
    for number, edge in enumerate(edges):
        members.setdefault(type(edge), []).append(number)
    numbers = {
        sort: [_Column(values) for values in zip(*(edges[i].numbers() for i in among), strict=True)]
        for sort, among in members.items()
    }
    by_node = [_Column([given.get(node, 0.0) for node in graph.nodes]) for given in (pressures, demands, heights)]
    shared = [_Column(fluid.state), *by_node, _Column([edge.open for edge in edges])]
    columns = shared + [column for group in numbers.values() for column in group]
    shape = np.broadcast_shapes(*{shape for column in columns for shape in column.shapes})
    fixed = np.array([node in pressures for node in graph.nodes], dtype=bool)
    one_way = np.array([edge.one_way for edge in edges], dtype=bool)
    count, size = math.prod(shape), max(_CELLS // len(graph.nodes), 1)
    usable = start is not None and [*start.pressure, *start.mass_flow] == [*graph.nodes, *graph.edges]

    results, iterations = [], 0
    for first in range(0, max(count, 1), size):
        moments = range(first, min(first + size, count))
        groups = [
            Group(sort, np.array(members[sort]), [column.at(shape, moments) for column in group])
            for sort, group in numbers.items()
        ]
        batch = Batch(graph, fluid, friction, fixed, one_way, groups, *(column.at(shape, moments) for column in shared))
        result, steps = solve_batch(batch, _guess(start, shape, moments) if start and usable else None)
        results.append(result)
        iterations = max(iterations, steps)

    whole = Result._make(np.concatenate(p).reshape(shape + p[0].shape[1:]) for p in zip(*results, strict=True))
    return Solution(
        pressure=ByName(graph.nodes, whole.pressure),
        supply=ByName(graph.nodes, whole.supply),
        mass_flow=ByName(graph.edges, whole.mass_flow),
        flow=ByName(graph.edges, whole.flow),
        velocity=ByName(graph.edges, whole.velocity),
        drop=ByName(graph.edges, whole.drop),
        outcome=whole.outcome,
        culprits=whole.culprits,
        iterations=iterations,
    )


def _guess(start: Solution, shape: tuple[int, ...], moments: range) -> tuple[Array, Array] | None:
    count = start.outcome.size
    if not count:
        return None
    rows = slice(moments.start, moments.stop) if start.outcome.shape == shape else slice(-1, None)
    return start.pressure.array.reshape(count, -1)[rows], start.mass_flow.array.reshape(count, -1)[rows]

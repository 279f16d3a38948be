"""Newton's method on flows and pressures together (Todini and Pilati's gradient method), for many moments at once.

Each step linearises every edge's law, solves the nodes' mass balances for the pressures, and takes the flows from
those. The change of a gas's density with pressure is part of the linearisation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from utiltwin.physics import pipes
from utiltwin.physics.arrays import Array, Flags
from utiltwin.physics.constants import GRAVITY
from utiltwin.physics.network.batch import Batch
from utiltwin.physics.network.edges import Drop, Machine, Pipe
from utiltwin.physics.network.graph import gather
from utiltwin.physics.network.solution import Outcome

_MAX_STEPS = 100
_FULL_STEPS = 20  # a moment that needs more is probably circling, so its steps are then shortened
_TOLERANCE = 1e-9  # of the largest drop, and of the largest flow
_LOWEST_GAS_PRESSURE = 700.0  # Pa, within the steam table
_DIAMETER, _SPEED = 1, 3  # places among the numbers of a pipe and of a machine


class Result(NamedTuple):
    pressure: Array
    supply: Array
    mass_flow: Array
    flow: Array
    velocity: Array
    drop: Array
    outcome: NDArray[np.int8]
    culprits: Flags


class _Verdict:
    """The first thing found wrong with each moment."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.outcome = np.zeros(shape[0], dtype=np.int8)
        self.culprits = np.zeros(shape, dtype=bool)

    def fail(self, outcome: Outcome, nodes: Flags) -> None:
        new = nodes.any(axis=1) & (self.outcome == Outcome.SOLVED)
        self.outcome[new], self.culprits[new] = outcome, nodes[new]


class _Work(NamedTuple):
    """The moments still being solved."""

    moment: NDArray[np.intp]
    pressure: Array
    mass_flow: Array
    live: Flags  # edges that are open, and joined to a fixed pressure
    held: Flags  # nodes whose pressure is not sought
    typical_flow: Array
    typical_slope: Array


@np.errstate(all="ignore")
def solve_batch(batch: Batch, start: tuple[Array, Array] | None) -> tuple[Result, int]:
    """Solve from the pressures and mass flows given, where they are known. Also gives the number of steps."""
    graph, verdict = batch.graph, _Verdict(batch.demand.shape)
    work, reached = _prepare(batch, verdict)
    if start is not None:
        warm = np.isfinite(start[1]).all(axis=1, keepdims=True)
        work = work._replace(
            pressure=np.where(warm & ~work.held & (start[0] > 0), start[0], work.pressure),
            mass_flow=np.where(warm & work.live, start[1], 0),
        )
    pressure, mass_flow, unsettled, forced, steps = _iterate(batch, work, verdict.outcome == Outcome.SOLVED)
    settled = (verdict.outcome == Outcome.SOLVED) & ~unsettled.any(axis=1)
    pressure = _release_trapped(batch, work._replace(pressure=pressure, mass_flow=mass_flow), settled)

    density = batch.density(batch.mean(pressure))
    area = pipes.area(batch.number(Pipe, _DIAMETER))
    lowest = 2 * _LOWEST_GAS_PRESSURE if batch.fluid.compressible else 0
    verdict.fail(Outcome.BLOCKED, graph.ends_of(forced))
    verdict.fail(Outcome.STARVED, ~work.held & (pressure < lowest))
    if batch.fluid.compressible:
        outlet = np.minimum(pressure[:, graph.start], pressure[:, graph.end])
        verdict.fail(Outcome.CHOKED, graph.ends_of((mass_flow / area) ** 2 > outlet * batch.density(outlet)))
    verdict.fail(Outcome.UNSETTLED, unsettled)

    drop = batch.drop(mass_flow, density, batch.viscosity(batch.mean(pressure))).value
    values = (
        np.where(reached, pressure, np.nan),
        np.where(batch.fixed, batch.demand - graph.inflow(mass_flow), 0),
        mass_flow,
        mass_flow / density,
        mass_flow / density / area,
        np.where(work.live, drop, 0),
    )
    solved = (verdict.outcome == Outcome.SOLVED)[:, None]
    p, supply, m, flow, velocity, drop = (np.where(solved, value, np.nan) for value in values)
    return Result(p, supply, m, flow, velocity, drop, verdict.outcome, verdict.culprits), steps


def _prepare(batch: Batch, verdict: _Verdict) -> tuple[_Work, Flags]:
    """Check the inputs and start from rest. Also gives the nodes that reach a fixed pressure."""
    graph, fixed, passable = batch.graph, batch.fixed, batch.open > 0
    unknown = ~np.isfinite(batch.pressure + batch.demand + batch.height + batch.state.sum(axis=1, keepdims=True))
    verdict.fail(Outcome.UNKNOWN, unknown | graph.ends_of(batch.unknown_edges()))

    island = graph.islands(passable)

    def on_island(values: Flags, where: NDArray[np.intp] = island) -> Array:
        return np.take_along_axis(gather(where, values, len(fixed)), island, axis=1)

    reached = on_island(np.broadcast_to(fixed, island.shape)) > 0
    if not reached.all():
        of_edge = island[:, graph.start]
        looped = on_island(passable, of_edge) >= on_island(np.ones(island.shape, dtype=bool))
        driven = on_island(passable & (batch.number(Machine, _SPEED) > 0), of_edge) > 0
        verdict.fail(Outcome.CUT_OFF, ~reached & ((batch.demand != 0) | (looped & driven) | ~fixed.any()))

    live = passable & reached[:, graph.start]
    pressure = np.where(fixed, batch.pressure, batch.pressure.max(axis=1, keepdims=True))
    density, viscosity = batch.density(batch.mean(pressure)), batch.viscosity(batch.mean(pressure))
    flow = batch.typical_flow(density)
    senseless = live & ~((flow > 0) & (density > 0) & (viscosity > 0))
    verdict.fail(Outcome.SENSELESS, fixed & (batch.pressure <= 0))
    verdict.fail(Outcome.SENSELESS, graph.ends_of(senseless))

    # The slope of a lossless edge is zero, and a pump's may be too: borrow the least that the others have.
    slope = np.abs(batch.drop(flow, density, viscosity).by_flow)
    resisting = live & (slope > 0)
    least = np.where(resisting, slope, np.inf).min(axis=1, keepdims=True, initial=np.inf)
    slope = np.where(resisting, slope, np.where(np.isinf(least), 1, least))
    moments = np.arange(len(pressure))
    return _Work(moments, pressure, np.zeros(flow.shape), live, fixed | ~reached, flow, slope), reached


def _iterate(batch: Batch, work: _Work, going: Flags) -> tuple[Array, Array, Flags, Flags, int]:
    """The pressures, the mass flows, the nodes that did not settle, non-return valves forced open, and the steps."""
    pressure, mass_flow = work.pressure.copy(), work.mass_flow.copy()
    unsettled, forced = np.zeros(pressure.shape, dtype=bool), np.zeros(mass_flow.shape, dtype=bool)
    step = 0
    while going.any():
        if not going.all():
            batch, work = batch.at(going), _Work._make(part[going] for part in work)
        law = _linearise(batch, work, first=step == 0)
        surplus = np.where(work.held, 0, batch.graph.inflow(work.mass_flow) - batch.demand)
        largest = np.abs(work.mass_flow).max(axis=1, keepdims=True, initial=0)
        off = ~(np.abs(surplus) <= _TOLERANCE * largest + 1e-12)
        going = off.any(axis=1) | law.off.any(axis=1)
        if step >= _MAX_STEPS - 10:  # a valve that is pushed backwards at every late step, not one that flutters
            pushed = law.blocked & law.off & (work.mass_flow < 0)
            forced[work.moment] = pushed & (forced[work.moment] | (step == _MAX_STEPS - 10)) & going[:, None]
        stop = ~going | (step == _MAX_STEPS) | ~np.isfinite(law.flow_step + law.by_start).all(axis=1)
        if stop.any():
            done = work.moment[stop]
            pressure[done] = work.pressure[stop]
            idle = law.blocked | (np.where(batch.one_way, work.mass_flow, np.abs(work.mass_flow)) < 1e-12)
            mass_flow[done] = np.where(idle, 0, work.mass_flow)[stop]
            unsettled[done] = (off | batch.graph.ends_of(law.off))[stop]
            if stop.all():
                break
        going = ~stop
        work = _advance(batch, work, law, surplus, going, share=1 if step < _FULL_STEPS or step % 4 == 0 else 10 / step)
        step += 1
    return pressure, mass_flow, unsettled, forced, step


class _Linear(NamedTuple):
    """Each edge's flow moves by flow_step + by_start dp_start - by_end dp_end."""

    flow_step: Array
    by_start: Array
    by_end: Array
    error: Array  # the pressure difference that the law does not account for
    blocked: Flags  # by its non-return valve
    off: Flags  # its law is not yet met


def _linearise(batch: Batch, work: _Work, first: bool) -> _Linear:
    start, end = batch.graph.start, batch.graph.end
    mean = batch.mean(work.pressure)
    density = batch.density(mean)
    drop: Drop = batch.drop(work.mass_flow, density, batch.viscosity(mean))
    lift = density * GRAVITY * (batch.height[:, end] - batch.height[:, start])
    error = np.where(work.live, work.pressure[:, start] - work.pressure[:, end] - drop.value - lift, 0)

    # At rest a square law has no slope, so the first step takes each idle edge as a linear resistance.
    slope = np.fmax(drop.by_flow, work.typical_slope * np.where(first & (work.mass_flow == 0), 0.5, 1e-5))
    # Nor may a later step overshoot the flow that the whole error would drive through such a law.
    slope = np.fmax(slope, np.sqrt(np.abs(error) * work.typical_slope / (2 * work.typical_flow)))
    blocked = batch.one_way & (work.mass_flow * slope + error < 0)
    # A shut non-return valve keeps a trace of conductance, so that the nodes behind it still have a pressure.
    conductance = np.where(work.live, np.where(blocked, 1e-7 / work.typical_slope, 1 / slope), 0)
    flow_step = np.where(blocked, -work.mass_flow, conductance * error)

    by_start = by_end = conductance
    if batch.fluid.compressible:
        swell = (batch.density(mean * 1.0001) / density - 1) / (mean * 0.0001)
        feedback = np.where(work.live & ~blocked, np.clip((drop.by_density + lift) * swell / 2, -0.9, 0.9), 0)
        by_start, by_end = conductance * (1 - feedback), conductance * (1 + feedback)

    largest = np.abs(np.where(work.live, drop.value, 0)).max(axis=1, keepdims=True, initial=0)
    allowed = _TOLERANCE * largest + 1e-13 * np.abs(work.pressure).max(axis=1, keepdims=True)
    off = ~(np.abs(np.where(blocked, work.mass_flow * work.typical_slope, error)) <= allowed)
    return _Linear(flow_step, by_start, by_end, error, blocked, off)


def _advance(batch: Batch, work: _Work, law: _Linear, surplus: Array, going: Flags, share: float) -> _Work:
    graph = batch.graph
    surplus = surplus + graph.inflow(law.flow_step)
    rise = np.zeros(surplus.shape)
    rise[going] = graph.pressure_step(law.by_start[going], law.by_end[going], work.held[going], surplus[going])
    flow_step = law.flow_step + law.by_start * rise[:, graph.start] - law.by_end * rise[:, graph.end]
    pressure = work.pressure + share * rise
    if batch.fluid.compressible:  # a gas has no properties below zero, nor steam at any height
        lowest = np.maximum(0.3 * work.pressure, _LOWEST_GAS_PRESSURE)
        pressure = np.where(work.held, pressure, np.clip(pressure, lowest, 3 * work.pressure))
    return work._replace(pressure=pressure, mass_flow=work.mass_flow + share * flow_step)


def _release_trapped(batch: Batch, work: _Work, solved: Flags) -> Array:
    """Pressures, with those trapped behind non-return valves brought to what a slight leak would leave.

    Any higher pressure there is a solution too, so the iteration's own would depend on where it started.
    """
    graph = batch.graph
    if not (batch.one_way & work.live & (work.mass_flow == 0)).any():
        return work.pressure
    law = _linearise(batch, work, first=True)
    island = graph.islands(work.live & ~law.blocked)
    trapped = np.take_along_axis(gather(island, work.held, len(graph.nodes)), island, axis=1) == 0
    some = solved & trapped.any(axis=1)
    pressure = work.pressure.copy()
    if some.any():
        leak = graph.inflow(np.where(law.blocked, law.by_start * law.error, 0))
        pressure[some] += graph.pressure_step(law.by_start[some], law.by_end[some], ~trapped[some], leak[some])
    return pressure

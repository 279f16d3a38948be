"""A steam network at one moment: mains that lose heat, reducing valves, and users whose demand follows the pressure."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from utiltwin.physics import network
from utiltwin.physics.properties import steam
from utiltwin.physics.steam.lines import Line, line_condensate

Demands = Callable[[Mapping[str, float], float], Sequence[tuple[str, float]]]
"""From the pressure by node and the boilers' whole output, each user's node and kg/s."""
_MOST_ROUNDS = 60


@dataclass(frozen=True)
class Main:
    name: str
    start: str
    end: str
    line: Line
    open: bool = True
    rated_flow: float | None = None
    """What it was sized for. Only the simplified method uses it."""


@dataclass(frozen=True)
class Reducer:
    """A valve that holds its end at a set pressure, or at its start's if that is lower."""

    name: str
    start: str
    end: str
    set_pressure: float


@dataclass(frozen=True)
class Distribution:
    steam_flow: float
    """All that the boilers give."""
    pressure: dict[str, float]
    """By node; NaN where no steam gets to."""
    flow: dict[str, float]
    """By main and valve."""
    heat_loss: dict[str, float]
    condensate: dict[str, float]


def distribute(
    mains: Sequence[Main], sources: Mapping[str, float], demands: Demands, reducers: Sequence[Reducer] = ()
) -> Distribution:
    """Trees and rings, by the network solver. `sources` are the pressures at the boilers' nodes.

    A main loses heat at its mean saturation temperature, and carries its own condensate to its end.

    >>> main = Main("main", "header", "shop", Line(50, 0.0789, 0.0889))
    >>> solved = distribute([main], {"header": 7e5}, lambda pressure, total: [("shop", 0.5)])
    >>> print(f"{solved.pressure['shop'] / 1e5:.2f} bara, {solved.steam_flow:.3f} kg/s")
    6.83 bara, 0.501 kg/s
    """
    pipes = [
        network.Pipe(m.name, m.start, m.end, m.line.length, m.line.diameter, m.line.roughness, m.line.k, open=m.open)
        for m in mains
    ]
    lines, is_open = Line.stacked([main.line for main in mains]), np.array([main.open for main in mains], bool)
    held = dict(sources) | {valve.end: valve.set_pressure for valve in reducers}
    drawn = dict.fromkeys((valve.start for valve in reducers), 0.0)
    solution, last = None, np.full(1, np.nan)
    for _ in range(_MOST_ROUNDS):
        solution = network.solve(pipes, network.saturated_steam(), held, drawn, start=solution)
        pressure = {node: float(value) for node, value in solution.pressure.items()}
        total = sum(float(solution.supply[node]) for node in sources)
        mean = np.array([(pressure[main.start] + pressure[main.end]) / 2 for main in mains])
        hot = is_open & ~np.isnan(mean)
        loss = np.where(hot, lines.loss(steam.saturation_temperature(mean)).total, 0)
        condensed = np.where(hot, line_condensate(loss, mean), 0)
        passed = _passed(reducers, solution)
        state = np.nan_to_num([total, *passed.values(), *(value / 1e5 for value in pressure.values())])
        if np.allclose(state, last, rtol=1e-8, atol=1e-11):
            names = [main.name for main in mains]
            flow = {name: float(solution.mass_flow[name]) for name in names} | passed
            by_main = (dict(zip(names, values.tolist(), strict=True)) for values in (loss, condensed))
            return Distribution(total, pressure, flow, *by_main)
        last, drawn = state, defaultdict(float)
        for main, made in zip(mains, condensed, strict=True):
            drawn[main.end] += made
        for node, wanted in (*demands(pressure, total), *((valve.start, passed[valve.name]) for valve in reducers)):
            drawn[node] += wanted
        held |= {valve.end: float(np.fmin(valve.set_pressure, pressure[valve.start])) for valve in reducers}
    raise network.NoSolutionError(f"The steam flows from {', '.join(sources)} do not settle.")


def _passed(reducers: Sequence[Reducer], solution: network.Solution) -> dict[str, float]:
    """Valves that deliver to one node share its demand."""
    ends = [valve.end for valve in reducers]
    return {valve.name: float(solution.supply[valve.end]) / ends.count(valve.end) for valve in reducers}

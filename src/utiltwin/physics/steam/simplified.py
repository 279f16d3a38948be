"""The simplified design method: rules of thumb for steam, one density, smooth pipe and a fixed outer film."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from utiltwin.physics import friction, pipes
from utiltwin.physics.arrays import Array, Number, equation
from utiltwin.physics.constants import ZERO_CELSIUS
from utiltwin.physics.network import NoSolutionError
from utiltwin.physics.properties import steam
from utiltwin.physics.steam.distribution import Distribution, Main, Reducer
from utiltwin.physics.steam.lines import Line, line_condensate

OUTER_FILM = 25.0


@equation
def duperray_pressure(temperature: Number) -> Number:
    """p = 0.965 (t/100)^4 bara, with t in degC: 5 % low at 100 degC and 2 % high at 165.

    >>> print(f"{duperray_pressure(438.15) / 1e5:.2f}")
    7.15
    """
    return 0.965e5 * ((temperature - ZERO_CELSIUS) / 100) ** 4


@equation
def linear_latent_heat(temperature: Number) -> Number:
    """hfg = 2500 - 2.5 t kJ/kg, within 3 % from 0 to 200 degC.

    >>> round(linear_latent_heat(438.15))
    2087500
    """
    return 2500e3 - 2500 * (temperature - ZERO_CELSIUS)


@equation
def linear_density(low_pressure: Number, high_pressure: Number) -> Number:
    """The mean of rho = 0.495 p + 0.202 between two pressures, with p in bara; made for 6 to 7 bara.

    >>> print(f"{linear_density(6e5, 7e5):.4f}")
    3.4195
    """
    return 0.495e-5 * (low_pressure + high_pressure) / 2 + 0.202


def smooth_drop(line: Line, flow: Number, density: Number, viscosity: Number) -> Array:
    """dp = (f L/d + K) rho v^2 / 2 for smooth pipe, at one density.

    >>> print(f"{smooth_drop(Line(50, 0.0789, 0.0889, k=8.04), 0.564, 3.419, 14.46e-6) / 1e5:.3f}")
    0.312
    """
    return pipes.pipe_drop(
        flow / density, line.length, line.diameter, 0, density, viscosity, line.k, friction.smooth_pipe
    )


def fixed_film_loss(line: Line, steam_temperature: Number) -> Array:
    """With the line's own outer film, or else OUTER_FILM, which is about half as much again as still air gives.

    >>> round(fixed_film_loss(Line(50, 0.0789, 0.0889), 438.15))
    2282
    """
    film = np.where(np.isnan(line.outer_film), OUTER_FILM, line.outer_film)
    return replace(line, outer_film=film).loss(steam_temperature).total


def add_up(
    mains: Sequence[Main],
    sources: Mapping[str, float],
    demands: Callable[[Mapping[str, float]], Sequence[tuple[str, float]]],
    reducers: Sequence[Reducer] = (),
    *,
    density: float | None = None,
    viscosity: float | None = None,
    temperature: float | None = None,
) -> Distribution:
    """Adds the drops along a tree at each main's rated flow, then the users' demands at the pressures so found.

    A main without a rated flow carries what lies behind it. Every main has a heat loss, at the boilers' or its
    reducing valve's temperature, but only those that carry steam to a user add condensate to the total.

    >>> main = Main("main", "header", "shop", Line(50, 0.0789, 0.0889))
    >>> print(f"{add_up([main], {'header': 7e5}, lambda pressure: [('shop', 0.5)]).steam_flow:.4f}")
    0.5011
    """
    edges, nominal = _outwards([*mains, *reducers], sources)
    behind: dict[str, float] = defaultdict(float)
    for node, wanted in demands(nominal):
        behind[node] += wanted
    for edge in reversed(edges):
        behind[edge.start] += behind[edge.end]
    pressure, flow, loss, condensate = dict(sources), {}, {}, {}
    for edge in edges:
        supply, flow[edge.name] = nominal[edge.start], behind[edge.end]
        if isinstance(edge, Reducer):
            pressure[edge.end] = min(edge.set_pressure, pressure[edge.start])
            continue
        in_use = behind[edge.end] > 0
        flow[edge.name] = (edge.rated_flow or behind[edge.end]) * in_use
        state = density or linear_density(supply - 1e5, supply), viscosity or steam.viscosity(supply)
        pressure[edge.end] = pressure[edge.start] - float(smooth_drop(edge.line, flow[edge.name], *state))
        if not pressure[edge.end] > 0:
            raise NoSolutionError(f"The pressure would fall below zero at node {edge.end}.")
        loss[edge.name] = float(fixed_film_loss(edge.line, temperature or steam.saturation_temperature(supply)))
        condensate[edge.name] = float(line_condensate(loss[edge.name], supply)) * in_use
    total = sum(wanted for _, wanted in demands(pressure)) + sum(condensate.values())
    return Distribution(total, pressure, flow, loss, condensate)


def _outwards(
    edges: Sequence[Main | Reducer], sources: Mapping[str, float]
) -> tuple[list[Main | Reducer], dict[str, float]]:
    """The edges from the sources outwards, and each node's pressure if nothing flowed."""
    ordered, nominal, frontier = [], dict(sources), list(sources)
    for node in frontier:
        for edge in (edge for edge in edges if edge.start == node):
            if edge.end in nominal:
                raise NoSolutionError(f"The simplified method needs a tree, but node {edge.end} is fed twice.")
            nominal[edge.end] = min(edge.set_pressure, nominal[node]) if isinstance(edge, Reducer) else nominal[node]
            ordered.append(edge)
            frontier.append(edge.end)
    if stray := [edge.name for edge in edges if edge.start not in nominal]:
        raise NoSolutionError(
            f"The simplified method needs mains that point away from the boilers: {', '.join(stray)}."
        )
    return ordered, nominal

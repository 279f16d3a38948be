"""Steady flow in a network of pipes, filters, pumps and fans, for any of the utilities.

Nodes are names. Pressures are absolute, in Pa, and demands in kg/s. Any number may be an array of moments.

>>> ring = [Pipe("east", "station", "shop", 100, 0.05), Pipe("west", "shop", "station", 400, 0.05)]
>>> solution = solve(ring, real_air(298.15), pressures={"station": 8e5}, demands={"shop": 0.3})
>>> print(f"{solution.pressure['shop'] / 1e5:.2f} bara, {solution.mass_flow['west']:.3f} kg/s")
7.77 bara, -0.098 kg/s
"""

from utiltwin.physics.network.edges import Edge, Fan, Pipe, Pump, Resistance
from utiltwin.physics.network.fluids import Fluid, constant_fluid, ideal_air, liquid_water, real_air, saturated_steam
from utiltwin.physics.network.solution import NoSolutionError, Solution
from utiltwin.physics.network.solver import solve, solve_each

__all__ = [
    "Edge",
    "Fan",
    "Fluid",
    "NoSolutionError",
    "Pipe",
    "Pump",
    "Resistance",
    "Solution",
    "constant_fluid",
    "ideal_air",
    "liquid_water",
    "real_air",
    "saturated_steam",
    "solve",
    "solve_each",
]

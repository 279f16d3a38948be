"""One square mesh of pipes, described to our solver and to pandapipes."""

from dataclasses import dataclass

import numpy as np

from utiltwin.physics.constants import ATMOSPHERE
from utiltwin.physics.network import Pipe, liquid_water, real_air, solve

TEMPERATURE = 293.15
ROUGHNESS = 1e-4


@dataclass
class Mesh:
    """Fed at two opposite corners, with a demand at every node. `fluid` is "air" or "water"."""

    fluid: str
    side: int
    total_demand: float

    def __post_init__(self):
        random = np.random.default_rng(0)
        nodes = np.arange(self.side**2).reshape(self.side, self.side)
        self.start = np.append(nodes[:, :-1], nodes[:-1])
        self.end = np.append(nodes[:, 1:], nodes[1:])
        self.length = random.uniform(30, 200, self.start.size)
        self.diameter = random.choice([0.08, 0.1, 0.15], self.start.size)
        self.k = random.uniform(0, 3, self.start.size)
        self.demand = random.dirichlet(np.ones(nodes.size)) * self.total_demand
        self.height = random.uniform(0, 15, nodes.size) * (self.fluid == "water")
        self.height[[0, -1]] = 0
        self.pressures = {0: 8e5, nodes.size - 1: 7.9e5}

    def ours(self, fluid=None, **options):
        """A function that solves the mesh from cold."""
        rows = zip(*(a.tolist() for a in (self.start, self.end, self.length, self.diameter, self.k)), strict=True)
        edges = [Pipe(f"p{i}", str(a), str(b), length, d, ROUGHNESS, k) for i, (a, b, length, d, k) in enumerate(rows)]
        fluid = fluid or (real_air if self.fluid == "air" else liquid_water)(TEMPERATURE)
        pressures = {str(node): pressure for node, pressure in self.pressures.items()}
        demands, heights = ({str(n): v for n, v in enumerate(a.tolist())} for a in (self.demand, self.height))
        return lambda: solve(edges, fluid, pressures, demands, heights=heights, **options)

    def pandapipes(self):
        """A function that solves the mesh from cold, and returns the net with its results."""
        import pandapipes

        net = pandapipes.create_empty_network(fluid=self.fluid)
        pandapipes.create_junctions(net, self.demand.size, pn_bar=7, tfluid_k=TEMPERATURE, height_m=self.height)
        pandapipes.create_pipes_from_parameters(
            net,
            self.start,
            self.end,
            length_km=self.length / 1e3,
            inner_diameter_mm=self.diameter * 1e3,
            k_mm=ROUGHNESS * 1e3,
            loss_coefficient=self.k,
        )
        pandapipes.create_sinks(net, np.arange(self.demand.size), self.demand)
        for node, pressure in self.pressures.items():
            pandapipes.create_ext_grid(net, node, p_bar=(pressure - ATMOSPHERE) / 1e5, t_k=TEMPERATURE)

        def run(**options):
            pandapipes.pipeflow(net, **{"friction_model": "colebrook", "iter": 100, **options})
            return net

        return run

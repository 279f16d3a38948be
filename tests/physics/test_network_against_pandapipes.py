"""Whole meshes against an independent program."""

import numpy as np
import pytest
from pytest import approx
from support.meshes import TEMPERATURE, Mesh

from utiltwin.physics.constants import ATMOSPHERE
from utiltwin.physics.friction import colebrook
from utiltwin.physics.network import Fluid


@pytest.fixture(scope="module", params=[("air", 5, 11.0), ("water", 5, 120.0)], ids=lambda mesh: mesh[0])
def solved(request):
    mesh = Mesh(*request.param)
    net = mesh.pandapipes()(use_numba=False)
    flows = net.res_pipe.mdot_from_kg_per_s.to_numpy()
    drops = 8e5 - (net.res_junction.p_bar.to_numpy() * 1e5 + ATMOSPHERE)
    assert flows.min() < 0 < flows.max() and drops.max() > 0.5e5
    return mesh, net.fluid, flows, drops


def drops_of(solution):
    """Drops, not pressures: 1 % of 8 bar would hide any error."""
    return 8e5 - np.array([solution.pressure[str(node)] for node in range(len(solution.pressure))])


def test_with_the_same_fluid_and_friction_every_pipe_and_node_is_within_one_percent(solved):
    mesh, theirs, flows, drops = solved

    def density(pressure):
        if not theirs.is_gas:
            return theirs.get_density(TEMPERATURE)
        normal = theirs.get_density(273.15) * 273.15 / ATMOSPHERE
        return normal * pressure / TEMPERATURE / theirs.get_compressibility(pressure / 1e5)

    fluid = Fluid(density, lambda pressure: theirs.get_viscosity(TEMPERATURE), compressible=theirs.is_gas)
    solution = mesh.ours(fluid, friction=lambda reynolds, roughness: colebrook(np.maximum(reynolds, 500), roughness))()
    assert solution.mass_flow.array == approx(flows, rel=0.01)
    assert drops_of(solution) == approx(drops, rel=0.01, abs=1)


def test_with_our_own_defaults_drops_are_within_one_percent_and_flows_within_one_percent_of_the_median(solved):
    """A nearly idle pipe carries a small difference of large flows, and pandapipes has no transition regime."""
    mesh, _, flows, drops = solved
    solution = mesh.ours()()
    assert solution.mass_flow.array == approx(flows, rel=0.01, abs=0.01 * np.median(np.abs(flows)))
    assert drops_of(solution) == approx(drops, rel=0.01, abs=1)

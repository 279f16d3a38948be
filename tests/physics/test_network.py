"""The network solver, against balances and the single-pipe equations."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from utiltwin.physics import friction, pipes
from utiltwin.physics.machines import Curve
from utiltwin.physics.network import (
    Fan,
    NoSolutionError,
    Pipe,
    Pump,
    Resistance,
    constant_fluid,
    ideal_air,
    real_air,
    saturated_steam,
    solve,
    solve_each,
)
from utiltwin.physics.properties import air, steam

WATER = constant_fluid(1000.0, 1e-3)
AIR = ideal_air(300.0)
CURVE = Curve.from_point(0.02, 40)  # 50 m at shut-off


def test_a_long_gas_pipe_follows_the_isothermal_equation():
    density = air.ideal_density(8e5, 300)
    at_inlet = pipes.pipe_drop(0.37 / density, 400, 0.05, 45e-6, density, air.sutherland_viscosity(300))
    solution = solve([Pipe("p", "a", "b", 400, 0.05)], AIR, {"a": 8e5}, {"b": 0.37})
    assert 8e5 - solution.pressure["b"] == approx(pipes.isothermal_drop(8e5, at_inlet), rel=1e-7)
    assert solution.pressure["b"] < 0.7 * 8e5


def test_flow_runs_backwards_from_the_higher_of_two_pressures():
    solution = solve([Pipe("p", "a", "b", 0, 0.1, k=2)], WATER, {"a": 2e5, "b": 2.09e5})
    assert solution.velocity["p"] == approx(-3)
    assert solution.supply["b"] == approx(-solution.supply["a"]) == approx(3000 * np.pi * 0.0025)


def test_an_idle_ring_is_exactly_still_and_hydrostatic():
    ring = [Pipe(a + b, a, b, 0, 0.1, k=1) for a, b in ("ab", "bc", "ca")]
    solution = solve(ring, WATER, {"a": 3e5}, heights={"b": 10, "c": -5})
    assert solution.mass_flow.array == approx(0, abs=1e-9)
    assert solution.pressure["b"] == approx(3e5 - 98_066.5)


def test_a_pump_settles_where_its_curve_meets_the_system():
    edges = [Pump("pump", "sump", "a", CURVE), Resistance("line", "a", "tank", 20.0, 15 * 9806.65)]
    solution = solve(edges, WATER, {"sump": 1e5, "tank": 1e5}, heights={"tank": 25})
    assert solution.flow["pump"] == approx(0.02)
    assert solution.drop["pump"] == approx(-40 * 9806.65)


def test_a_slow_pump_beside_a_fast_one_is_held_shut_by_its_non_return_valve():
    def station(**options):
        slow = Pump("slow", "sump", "a", CURVE, speed=np.array([0.0, 0.6, 1.0]), **options)
        edges = [Pump("fast", "sump", "a", CURVE), slow, Resistance("line", "a", "tank", 20.0, 40 * 9806.65)]
        return solve(edges, WATER, {"sump": 1e5, "tank": 1e5}).flow

    flow = station()
    assert list(flow["slow"][:2]) == [0, 0]
    assert flow["fast"][:2] == approx(0.02)
    assert flow["slow"][2] == approx(flow["fast"][2])
    assert (station(one_way=False)["slow"][:2] < 0).all()


@pytest.mark.parametrize("warm", [False, True])
def test_a_pump_against_a_shut_valve_shows_its_shut_off_head(warm):
    pump, valve = Pump("pump", "sump", "a", CURVE), Pipe("valve", "b", "tank", 5, 0.1)
    spool = Pipe("spool", "a", "b", 1, 0.1)
    pressures = {"sump": 1e5, "tank": np.array([2e5, 9e5])}
    before = solve([pump, spool, valve], WATER, pressures) if warm else None
    solution = solve([pump, spool, replace(valve, open=False)], WATER, pressures, start=before)
    assert list(solution.mass_flow["pump"]) == [0, 0]
    assert solution.pressure["b"] == approx(1e5 + 50 * 9806.65)


def test_a_fan_scales_with_speed_and_density():
    fan = Fan("fan", "room", "a", Curve.from_point(10, 2000), speed=np.array([1, 0.5, 0]), rated_density=1.2)
    edges = [fan, Resistance("duct", "a", "room", 12.0, 2000, rated_density=1.2)]
    solution = solve(edges, constant_fluid(0.9, 2e-5), {"room": 1e5})
    assert solution.flow["fan"] == approx([10, 5, 0])
    assert solution.drop["duct"] == approx([1500, 375, 0])


def test_a_shut_off_branch_has_no_flow_and_no_pressure():
    edges = [Pipe("p", "a", "b", 9, 0.1), Pipe("gate", "b", "c", 9, np.nan, open=0), Pipe("q", "c", "d", 9, 0.1)]
    solution = solve(edges, WATER, {"a": 3e5}, {"b": 1.0})
    assert solution.mass_flow.array == approx([1, 0, 0])
    assert np.isnan(solution.pressure["d"])


def test_demands_may_depend_on_pressure():
    def demands(pressure):
        return {"b": 600e3 / steam.latent_heat(pressure["b"])}

    edges = [Pipe("p", "a", "b", np.array([30, 3000]), 0.05)]
    solution = solve_each(edges, saturated_steam(), {"a": 7e5}, demands)
    assert solution.supply["a"][0] * steam.latent_heat(solution.pressure["b"][0]) == approx(600e3)
    assert "below zero at node b" in solution.problem(1)


LINE = [Pipe("p", "a", "b", 100, 0.025), Pipe("q", "b", "c", 100, 0.025)]


@pytest.mark.parametrize(
    ("edges", "fluid", "pressures", "demands", "message"),
    [
        ([LINE[0], replace(LINE[1], open=0)], WATER, {"a": 3e5}, {"c": 0.1}, "at node c, but no open path"),
        (LINE, WATER, {"a": 3e5}, {"typo": 0.1}, "at node typo, but no open path"),
        (LINE, WATER, {}, {}, "nodes a, b, c, but no open path to a node of fixed pressure"),
        ([*LINE, Pump("u", "c", "a", CURVE)], WATER, {"z": 1e5}, {}, "nodes a, b, c, but no open path"),
        (LINE, WATER, {"a": 3e5}, {"c": 1.0}, "below zero at node c"),
        (LINE, AIR, {"a": 8e5}, {"c": 0.11}, "below zero at node c"),
        (LINE, saturated_steam(), {"a": 8e5}, {"c": 5.0}, "below zero at nodes b, c"),
        ([Pipe("p", "a", "b", 1, 0.025)], AIR, {"a": 8e5, "b": 1e5}, {}, "speed of sound at nodes a, b"),
        ([Pump("u", "a", "b", CURVE)], WATER, {"b": 3e5}, {"a": 1.0}, "non-return valve backwards at nodes a, b"),
        ([replace(LINE[0], one_way=True)], AIR, {"a": 3e5}, {"b": -0.1}, "non-return valve backwards at nodes a, b"),
        ([Pipe("p", "a", "b", 0, 0.1)], WATER, {"a": 3e5, "b": 2e5}, {}, "do not settle at nodes a, b"),
        (LINE, WATER, {"a": 3e5}, {"c": np.nan}, "unknown at node c"),
        ([LINE[0], replace(LINE[1], diameter=0)], WATER, {"a": 3e5}, {}, "zero or negative at nodes b, c"),
        (LINE, AIR, {"a": -1.0}, {}, "zero or negative at node a"),
    ],
)
def test_no_solution_is_an_error_that_names_the_nodes(edges, fluid, pressures, demands, message):
    with pytest.raises(NoSolutionError, match=message):
        solve(edges, fluid, pressures, demands)
    assert np.isnan(solve_each(edges, fluid, pressures, demands).pressure.array).all()


def test_a_failed_moment_leaves_the_others_alone():
    gate = replace(LINE[1], open=np.array([[1, 1, np.nan], [0, 1, 1]]))
    solution = solve_each([LINE[0], gate], WATER, {"a": 3e5}, {"c": np.array([0.1, 9.0, 0.2])})
    assert solution.converged.tolist() == [[True, False, False], [False, False, True]]
    assert solution.pressure["c"][1, 2] == approx(solve(LINE, WATER, {"a": 3e5}, {"c": 0.2}).pressure["c"])
    assert "no open path" in solution.problem((1, 0))


def test_no_moments_and_no_edges_are_networks_too():
    assert solve(LINE, WATER, {"a": 3e5}, {"c": np.empty(0)}).pressure["c"].shape == (0,)
    assert solve([], AIR, {"a": 3e5}, {"a": 2.0}).supply["a"] == 2


def random_network(random, nodes, moments, pumps):
    """A tree that is always open, and loops over it that are shut, one-way or pumped at random."""
    edges = []
    for number in range(1, 2 * nodes - nodes // 3):
        in_tree = number < nodes
        ends = (random.integers(number), number) if in_tree else random.choice(nodes, 2, replace=False)
        link = (f"e{number}", *(f"n{end}" for end in random.permutation(ends)))
        options = {} if in_tree else {"open": random.random(moments) < 0.7, "one_way": random.random() < 0.4}
        if pumps and not in_tree and random.random() < 0.3:
            curve = Curve.from_point(random.uniform(0.002, 0.03), random.uniform(5, 40))
            edges.append(Pump(*link, curve, random.uniform(0, 1, moments), **options))
        elif random.random() < 0.2:
            edges.append(Resistance(*link, 2.0, random.uniform(1e3, 1e4), random.uniform(1, 2), **options))
        else:
            length, k = random.choice([0, 5, 200]), random.uniform(0.1, 10, moments)
            edges.append(Pipe(*link, length, random.choice([0.08, 0.15, 0.5]), k=k, **options))
    scale = random.choice([0, 1e-4, 1e-2, 1], moments) / nodes
    demands = {f"n{n}": scale * random.uniform(-1, 2, moments) for n in range(nodes)}
    pressures = {"n0": 12e5, "n1": 12e5 + random.choice([0, 2e3], moments)}
    return edges, pressures, demands, {f"n{n}": random.uniform(0, 10) for n in range(nodes)}


@pytest.mark.parametrize("seed", range(18))
def test_random_meshes_balance_mass_and_pressure(seed):
    random = np.random.default_rng(seed)
    fluid = (WATER, real_air(300.0), saturated_steam())[seed % 3]
    law = (friction.rough_pipe, friction.smooth_pipe)[seed % 2]
    edges, pressures, demands, heights = random_network(random, 60 if seed < 3 else 12, 30, pumps=fluid is WATER)
    solution = solve(edges, fluid, pressures, demands, heights=heights, friction=law)

    balance = {node: solution.supply[node] - demand for node, demand in demands.items()}
    for edge in edges:
        flow, start, end = solution.mass_flow[edge.name], solution.pressure[edge.start], solution.pressure[edge.end]
        balance[edge.start] -= flow
        balance[edge.end] += flow
        assert not edge.one_way or (flow >= 0).all()
        assert (flow[~np.broadcast_to(edge.open, 30).astype(bool)] == 0).all()
        if isinstance(edge, Pipe):
            rho, mu = (f((start + end) / 2, *fluid.state) for f in (fluid.density, fluid.viscosity))
            lift = pipes.column_pressure(heights[edge.end] - heights[edge.start], rho)
            loss = pipes.pipe_drop(flow / rho, edge.length, edge.diameter, edge.roughness, rho, mu, edge.k, law)
            assert (start - end)[flow != 0] == approx((loss + lift)[flow != 0], abs=1e-2)
    assert np.array(list(balance.values())) == approx(0, abs=1e-5)


def test_a_warm_start_gives_the_same_answer_in_fewer_steps():
    edges, pressures, demands, _ = random_network(np.random.default_rng(1), 12, 5, pumps=False)
    before = solve(edges, AIR, pressures, demands)
    demands = {node: demand * 1.02 for node, demand in demands.items()}
    cold, warm = solve(edges, AIR, pressures, demands), solve(edges, AIR, pressures, demands, start=before)
    assert warm.mass_flow.array == approx(cold.mass_flow.array, abs=1e-4)
    assert warm.iterations < cold.iterations

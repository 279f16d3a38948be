"""The shared equations against fluids and ht, and against balances."""

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from utiltwin.physics import exchangers, fittings, friction, insulation, machines, pipes, restrictions
from utiltwin.physics.arrays import find_root
from utiltwin.physics.machines import Curve
from utiltwin.physics.properties import air

REYNOLDS = np.geomspace(4e3, 1e8, 12)


@pytest.mark.parametrize("roughness", [0, 1e-5, 1e-3, 0.05])
def test_turbulent_friction(roughness):
    exact = [fluids.Clamond(re, roughness) for re in REYNOLDS]
    assert friction.colebrook(REYNOLDS, roughness) == approx(exact, rel=1e-7)
    assert friction.rough_pipe(REYNOLDS, roughness) == approx(exact, rel=1e-7)
    explicit = [fluids.Swamee_Jain_1976(re, roughness) for re in REYNOLDS]
    assert friction.swamee_jain(REYNOLDS, roughness) == approx(explicit, rel=1e-5)


def test_smooth_friction():
    prandtl = [fluids.Prandtl_von_Karman_Nikuradse(re) for re in REYNOLDS]
    assert friction.smooth_implicit(REYNOLDS) == approx(prandtl, rel=1e-7)
    assert friction.smooth_explicit(REYNOLDS) == approx(prandtl, rel=5e-3)
    assert friction.blasius(REYNOLDS) == approx([fluids.Blasius(re) for re in REYNOLDS])


@pytest.mark.parametrize("law", [friction.rough_pipe, friction.smooth_pipe, friction.duct])
def test_a_drop_rises_smoothly_with_flow_through_every_regime(law):
    drop = pipes.pipe_drop(np.geomspace(1e-7, 1, 20_000), 10, 0.1, 1e-4, 1000, 1e-3, friction=law)
    assert 0 < np.diff(np.log(drop)).min() < np.diff(np.log(drop)).max() < 0.005


@pytest.mark.parametrize("flow", [1e-5, 0.02])
def test_pipe_drop(flow):
    drop = fluids.one_phase_dP(flow * 998, 998, 1e-3, 0.1, 45e-6, 50)
    assert pipes.pipe_drop(np.array([flow, 0, -flow]), 50, 0.1, 45e-6, 998, 1e-3) == approx([drop, 0, -drop])


def test_isothermal_drop():
    at_inlet = pipes.darcy_drop(0.02, 2000, 0.1, pipes.velocity(0.8 / 9, 0.1), 9)
    outlet = fluids.isothermal_gas(rho=9, fd=0.02, P1=8e5, L=2000, D=0.1, m=0.8)
    assert pipes.isothermal_drop(8e5, at_inlet) == approx(8e5 - outlet, rel=5e-3)


def test_fittings_valves_and_the_atmosphere():
    assert fittings.expansion_k(0.36) == approx(fluids.diffuser_sharp(0.06, 0.1))
    k = fluids.Kv_to_K(16, 0.04)
    assert restrictions.kv_drop(0.003, 16 / 3600, 998) == approx(
        fittings.fitting_drop(k, pipes.velocity(0.003, 0.04), 998), rel=2e-3
    )
    assert restrictions.kv_mass_flow(0.004, restrictions.kv_drop(0.003, 0.004, 800), 800) == approx(2.4)
    assert air.site_pressure(1500) == approx(fluids.ATMOSPHERE_1976(1500).P, rel=1e-4)


@pytest.mark.parametrize("back_pressure", [1e5, 6e5])
def test_an_orifice_choked_and_not(back_pressure):
    flow = restrictions.orifice_gas_flow(0.01, 8e5, air.ideal_density(8e5, 300), 1.4, 0.975, back_pressure)
    area = fluids.API520_A_g(m=flow, T=300, Z=1, MW=28.965, k=1.4, P1=8e5, P2=back_pressure)
    assert area == approx(pipes.area(0.01), rel=2e-3)


def test_standard_bores():
    assert (
        approx([fluids.nearest_pipe(Di=bore * 0.98, schedule="40")[1] for bore in pipes.STEEL_PIPE_BORES], abs=3e-4)
        == pipes.STEEL_PIPE_BORES
    )
    wanted = np.array([0.01, 0.1, 0.11, 2, np.nan])
    assert pipes.next_larger_bore(wanted, (0.2, 0.1)) == approx([0.1, 0.1, 0.2, np.nan, np.nan], nan_ok=True)
    assert pipes.next_smaller_bore(wanted, (0.2, 0.1)) == approx([np.nan, 0.1, 0.1, 0.2, np.nan], nan_ok=True)


@pytest.mark.parametrize("curve", [Curve(50, 0, -2e4), Curve(50, 80, -2e4), Curve(50, -300, -1e4), Curve(50, -900, 0)])
def test_a_curve_its_inverses_and_its_fit_agree(curve):
    flow, speed = np.array([0.01, 0.02, 0.03]), 0.8
    rise = curve.rise(flow, speed)
    assert rise == approx(machines.affinity_rise(curve.rise(flow / speed), speed))
    assert curve.speed_for(flow, rise) == approx(speed)
    assert curve.flow_at(rise, speed) == approx(flow)
    assert np.isnan(curve.flow_at(60))
    assert Curve.fit(flow, curve.rise(flow)).rise(0.04) == approx(curve.rise(0.04))


@pytest.mark.parametrize("capacity_ratio", [0, 0.4, 1 - 1e-9, 1])
def test_effectiveness_agrees_with_ht_and_with_the_log_mean(capacity_ratio):
    share = exchangers.effectiveness(1.7, capacity_ratio)
    assert share == approx(ht.effectiveness_from_NTU(1.7, capacity_ratio, "counterflow"), rel=1e-6)
    assert exchangers.transfer_units(share, capacity_ratio) == approx(1.7)
    assert 1.7 * exchangers.lmtd(1 - share, 1 - share * capacity_ratio) == approx(share)


@pytest.mark.parametrize("wind", [0, 5])
def test_the_film_round_a_pipe(wind):
    rho, mu, k, prandtl = (PropsSI(name, "T", 350, "P", 101_325, "Air") for name in ("D", "V", "L", "Prandtl"))
    if wind:
        nusselt = ht.Nu_cylinder_Churchill_Bernstein(fluids.Reynolds(wind, 0.1, rho, mu), prandtl)
    else:
        nusselt = ht.Nu_horizontal_cylinder_Churchill_Chu(prandtl, fluids.Grashof(0.1, 1 / 350, 400, 300, rho, mu))
    film = nusselt * k / 0.1 + ht.q_rad(0.8, 400, 300) / 100
    assert insulation.pipe_film(400, 300, 0.1, 0.8, wind) == approx(film, rel=5e-3)


def test_an_insulated_pipe():
    wall = insulation.wall_resistance(0.08, 0.09, 16, 2e4)
    loss = ht.cylindrical_heat_transfer(440, 300, 2e4, 25, 0.08, [0.005, 0.05], [16, 0.04])["Q"]
    assert insulation.pipe_loss(440, 300, 0.09, 0.05, 0.04, 25, wall) == approx(loss)


def test_the_surface_balance_holds_hot_cold_bare_and_at_rest():
    inside, thickness = np.array([[440], [277], [300]]), np.array([0, 0.05])
    loss, surface = insulation.pipe_surface_balance(inside, 300, 0.09, thickness, 0.04, 0.5)
    assert inside - surface == approx(loss * ht.R_cylinder(0.09, 0.19, 0.04, 1) * (thickness > 0), abs=1e-3)
    assert np.sign(loss).tolist() == [[1, 1], [-1, -1], [0, 0]]


def test_the_thickness_against_condensation_puts_the_surface_at_the_dew_point():
    thickness = insulation.pipe_thickness_against_condensation(np.array([277, 305]), 308, 304, 0.09, 0.035, 8)
    flux = insulation.pipe_loss(277, 308, 0.09, thickness[0], 0.035, 8) / (np.pi * (0.09 + 2 * thickness[0]))
    assert insulation.surface_temperature(flux, 308, 8) == approx(304)
    assert thickness[1] == 0


def test_roots_of_steep_flat_and_unknown_functions():
    power = np.array([1, 9, 0.1, np.nan])
    assert find_root(lambda x: x**power - 2, 0, 2000) == approx(2 ** (1 / power), abs=1e-6, nan_ok=True)

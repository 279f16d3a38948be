"""Expected values are those of the worked cases named, or of a balance."""

import numpy as np
import pytest
import yaml
from support.command import utiltwin
from support.paths import ROOT
from support.plants import START

from utiltwin.plant import load_plant
from utiltwin.simulator.engine import Simulator
from utiltwin.studies.solve.study import solve_plant

EXAMPLE = ROOT / "config" / "examples" / "water-treatment.yaml"
SCENARIOS = EXAMPLE.parent / "scenarios" / "water-treatment"
PUMP = {"rated_flow": "537.4 m3/h", "rated_head": "28 m", "rated_efficiency": "80 %", "motor_efficiency": "100 %"}
MAIN = {"length": "200 m", "diameter": "300 mm", "k": 25, "rise": "23 m"}
WARM = {"temperature": "30 degC"}


def figures(outcome):
    water = outcome["utilities"]["water"]
    named = {f"{asset}.{name}": f["value"] for asset, own in water["assets"].items() for name, f in own.items()}
    return named | {name: figure["value"] for name, figure in water["totals"].items()}


def solve(tmp_path, assets, *arguments):
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump({"assets": assets}, sort_keys=False))
    return utiltwin("solve", tmp_path / "plant.yaml", *arguments, "--json")


def throttled_line(flow="400 m3/h"):
    return {
        "pump": {"kind": "common.pump", "parameters": PUMP, "design": {"flow": flow, **WARM}},
        "valve": {"kind": "common.valve", "fed_by": "pump"},
        "main": {"kind": "common.pipe", "fed_by": "valve", "parameters": MAIN},
    }


def test_the_example_and_a_drive_in_place_of_its_throttle():
    """station-totals and hp-pump-line1-throttling."""
    study = utiltwin("solve", EXAMPLE, "--scenario", SCENARIOS / "drive.yaml", "--json").json()
    expected = {
        "specific_energy": 1.8978,
        "membrane_power": 489.05,
        "permeate_flow": 257.69,
        "recovery": 69.987,
        "concentrate_power": 92.51,
        "permeate_conductivity": 37.535,
        "hp_pump1.power": 215.81,
        "ro1_throttle.throttling_power": 19.215,
    }
    before = figures(study["before"])
    assert {name: before[name] for name in expected} == pytest.approx(expected, rel=0.005)
    assert figures(study["after"])["hp_pump1.speed"] == pytest.approx(2864, rel=0.005)
    assert study["change"]["power_kw"] == pytest.approx(-15.62, rel=0.02)
    assert study["before"]["breaches"] == study["change"]["breaks"] == []


def test_30_bar_loses_permeate():
    """ro-line1-30-bar."""
    study = utiltwin("solve", EXAMPLE, "--scenario", SCENARIOS / "30-bar.yaml", "--json").json()
    after = figures(study["after"])
    expected = {"ro1.permeate_flow": 70.322, "ro1.specific_energy": 2.09, "membrane_power": 489.05 - 41.993}
    assert {name: after[name] for name in expected} == pytest.approx(expected, rel=0.005)
    assert "less_permeate_flow" in [breach["name"] for breach in study["change"]["breaks"]]


def test_a_pressure_that_the_pump_cannot_give_is_a_breach():
    study = utiltwin("solve", EXAMPLE, "--set", "ro1.feed_pressure=45 barg", "--json").json()
    assert figures(study["after"])["ro1.feed_pressure"] == pytest.approx(41.519, rel=0.005)
    assert [(b["subject"], b["name"]) for b in study["change"]["breaks"]] == [("ro1", "short_of_pressure")]


def test_a_moment_with_a_line_stopped_gives_what_was_metered():
    plant = load_plant(EXAMPLE, offline=True)
    readings = Simulator(plant).advance(START + np.arange(0, 86_400, 300.0)).values
    moments = ({point.name: row[point.column] for point in plant.points} for row in readings)
    moment = next(moment for moment in moments if moment["ro2_feed_flow"] == 0)
    found = figures(solve_plant(plant, moment=moment).before.to_json())
    assert "ro2.permeate_flow" not in found
    assert found["permeate_flow"] == pytest.approx(moment["permeate_tank_inflow"], rel=0.03)
    assert found["hp_pump3.power"] == pytest.approx(moment["hp_pump3_power"], rel=0.04)


def test_a_pump_settles_on_its_pipe(tmp_path):
    """pipe-loss-and-operating-point, joined by nodes."""
    assets = {
        "pump": {"kind": "common.pump", "from": "sump", "to": "a", "parameters": PUMP, "design": WARM},
        "main": {"kind": "common.pipe", "from": "a", "to": "b", "parameters": MAIN},
    }
    found = figures(solve(tmp_path, assets).json()["before"])
    assert [found["pump.flow"], found["pump.head"], found["pump.power"]] == pytest.approx(
        [482.65, 29.354, 48.552], 0.005
    )


def test_a_pump_alone_runs_at_its_rated_point(tmp_path):
    found = figures(solve(tmp_path, {"pump": {"kind": "common.pump", "parameters": PUMP}}).json()["before"])
    assert found["pump.power"] == pytest.approx(998.2 * 9.80665 * 28 * 537.4 / 3.6e6 / 0.8, rel=0.001)


def test_a_drive_on_a_throttled_pump(tmp_path):
    """At 400 m3/h the pump gives 31.12 m at 74.77 %: 45.15 kW. The main needs 27.38 m: 94.50 % of the speed, at which
    the pump gives 76.39 %, and 40.08 kW with the drive."""
    study = solve(tmp_path, throttled_line(), "--set", "pump.control=variable_speed").json()
    assert [study["before"]["power_kw"], study["after"]["power_kw"]] == pytest.approx([45.15, 40.08], rel=0.002)
    assert figures(study["before"])["pump.drive_saving"] == pytest.approx(5.07, rel=0.02)
    assert figures(study["after"])["valve.drop"] == pytest.approx(0, abs=1e-3)
    assert study["change"]["breaks"] == []


def test_a_slower_pump_that_cannot_lift_says_so(tmp_path):
    study = solve(tmp_path, throttled_line(), "--set", "pump.relative_speed=85 %").json()
    assert {"short_of_flow", "less_delivered_flow"} <= {breach["name"] for breach in study["change"]["breaks"]}


def test_two_stages_without_a_pump_balance_their_water(tmp_path):
    stage = {"area": "1000 m2", "clean_permeability": "3 L/(m2*h*bar)", "rated_flow": "25 m3/h", "rated_drop": "1 bar"}
    design = {"feed_flow": "70 m3/h", "feed_pressure": "10 barg", "feed_conductivity": "1000 uS/cm"}
    assets = {
        "first": {"kind": "water.ro", "parameters": stage, "design": design},
        "second": {"kind": "water.ro", "parameters": stage, "fed_by": "first"},
    }
    outcome = solve(tmp_path, assets).json()["before"]
    found = figures(outcome)
    assert found["second.feed_flow"] == pytest.approx(70 - found["first.permeate_flow"])
    assert found["second.feed_pressure"] == pytest.approx(10 - found["first.drop"])
    assert found["permeate_flow"] == pytest.approx(found["first.permeate_flow"] + found["second.permeate_flow"])
    assert outcome["power_kw"] == pytest.approx(70 * 10 / 36 / 0.7)


def test_a_missing_design_value_is_named(tmp_path):
    outcome = solve(tmp_path, {"ro": {"kind": "water.ro", "parameters": {"area": "37 m2", "rated_flow": "1 m3/h"}}})
    assert outcome.status == 2
    assert "feed_conductivity" in outcome.err


@pytest.mark.parametrize("seed", range(5))
def test_mass_and_energy_balance_in_a_branched_network(tmp_path, seed):
    random = np.random.default_rng(seed)
    rises = {name: random.uniform(0, 5) for name in ("main", "left", "right")}
    assets = {"pump": {"kind": "common.pump", "parameters": PUMP | {"density": "1000 kg/m3"}}}
    for name, rise in rises.items():
        size = {"length": f"{random.uniform(300, 900)} m", "diameter": f"{random.uniform(180, 250)} mm"}
        feeder = "pump" if name == "main" else "main"
        assets[name] = {"kind": "common.pipe", "fed_by": feeder, "parameters": size | {"rise": f"{rise} m"}}
    found = figures(solve(tmp_path, assets).json()["before"])
    assert found["pump.flow"] == pytest.approx(found["left.flow"] + found["right.flow"])
    used = sum(found[f"{name}.flow"] * (found[f"{name}.drop"] + 0.0980665 * rise) / 36 for name, rise in rises.items())
    assert found["pump.power"] * found["pump.pump_efficiency"] / 100 == pytest.approx(used, rel=1e-5)

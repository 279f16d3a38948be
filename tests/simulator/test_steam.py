"""The twin, uncalibrated, against the simulated dairy."""

import numpy as np
import pytest
import yaml
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.kinds import find_kind, kind_names
from utiltwin.plant import load_plant
from utiltwin.simulator.engine import Simulator
from utiltwin.simulator.trial import MONDAY, trial

PLANT = load_plant(ROOT / "config" / "examples" / "steam.yaml")
FAULTS = {(PLANT.assets[asset].kind, fault): (asset, fault) for asset, fault in reversed(Simulator(PLANT).faults())}


def test_the_example_can_show_every_fault():
    kinds = [find_kind(name) for name in kind_names() if name.startswith("steam.") or name == "common.exchanger"]
    assert set(FAULTS) == {(kind, fault.name) for kind in kinds for fault in kind.faults}


@pytest.mark.parametrize(("seed", "hours", "step"), [(0, 72, 300), (1, 24, 60), (2, 1.5, 1)])
def test_a_healthy_plant_raises_nothing(seed, hours, step):
    assert not trial(PLANT, seed=seed, hours=hours, step=step).alarms


@pytest.mark.parametrize(("kind", "fault"), FAULTS, ids=[".".join(fault) for fault in FAULTS.values()])
def test_each_fault_raises_its_own_alarm_once_and_is_priced(kind, fault):
    result = trial(PLANT, [FAULTS[kind, fault]], step=300)
    assert (result.alarms, result.raised) == ({FAULTS[kind, fault]}, 1)
    priced = next(declared.category for declared in kind.faults if declared.name == fault) == "energy"
    priced |= fault == "failed_shut"  # the consumer that it floods costs, but raises no alarm of its own
    assert result.reported_kw == pytest.approx(result.true_kw if priced else 0, rel=0.15)


def test_three_faults_are_each_counted_once():
    faults = [("boiler_1", "fouled"), ("steriliser", "passing"), ("boiler_feed_tank", "low_return")]
    result = trial(PLANT, faults, seed=3, step=300)
    assert result.alarms == set(faults)
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)


def test_other_ways_to_describe_the_plant():
    """Users `at` their nodes, boilers fed by the tank, a ring, and fewer meters."""
    content = yaml.safe_load(PLANT.path.read_text("utf-8"))
    assets = content["assets"]
    for asset in assets.values():
        if asset.get("use") == "water_heater":
            asset["at"] = asset.pop("from")
    assets["boiler_1"]["fed_by"] = assets["boiler_2"]["fed_by"] = "boiler_feed_tank"
    assets["ring"] = {"use": "large_steam_line", "from": "milk_tee", "to": "dessert_shop"}
    assets["ring"]["parameters"] = {"length": "20 m"}
    for asset, meter in [("steam_header", "steam"), ("boiler_feed_tank", "steam"), ("boiler_feed_tank", "return")]:
        del assets[asset]["inputs"][f"{meter}_flow"]
    faults = [("boiler_feed_tank", "low_return"), ("milk_main_trap", "failed_open")]
    result = trial(plant_from(content), faults, step=300)
    assert result.alarms == set(faults)
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)


def test_the_steps_do_not_matter():
    time = MONDAY + np.arange(0, 6 * 3600, 1800.0)
    whole, single = Simulator(PLANT), Simulator(PLANT)
    whole.advance(time)
    for moment, power in zip(time, whole.power, strict=True):
        assert not np.isnan(single.advance(np.array([moment])).values).any()
        assert single.power[0] == pytest.approx(power)


def test_a_hot_water_boiler_runs_on_its_own():
    plant = plant_from("""
sources:
  log: {type: table, points: {heat: {unit: kW}, water: {unit: degC}, flue: {unit: degC}, gas: {unit: Nm3/h}}}
assets:
  boiler:
    kind: steam.boiler
    parameters: {rated_output: 2 MW, flue_rise: 60 K}
    inputs: {heat_output: heat, outlet_temperature: water, flue_temperature: flue, gas_flow: gas}
""")
    assert not trial(plant, step=300).alarms
    result = trial(plant, [("boiler", "fouled")], step=300)
    assert result.alarms == {("boiler", "fouled")}
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)

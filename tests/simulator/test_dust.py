import numpy as np
import pytest
from support.paths import ROOT
from support.plants import plant_from, readings_of

from utiltwin.kinds import find_kind, kind_names
from utiltwin.plant import load_plant
from utiltwin.simulator.engine import Injection, Simulator
from utiltwin.simulator.trial import MONDAY, trial
from utiltwin.twin.twin import Twin

EXAMPLE = load_plant(ROOT / "config" / "examples" / "dust-extraction.yaml")
WITH_CYCLONE = plant_from("""
sources:
  log: {type: table, points: {flow: {unit: m3/h}, drop: {unit: Pa}}}
assets:
  hood: {kind: dust.hood, parameters: {diameter: 355 mm, length: 20 m}}
  cyclone:
    kind: dust.cyclone
    fed_by: hood
    parameters: {inlet_height: 500 mm, inlet_width: 250 mm, outlet_diameter: 500 mm}
    inputs: {drop: drop}
  fan:
    kind: dust.fan
    fed_by: cyclone
    parameters: {rated_flow: 7200 m3/h, rated_pressure_rise: 1700 Pa, rated_speed: 2900 rpm}
    inputs: {flow: flow}
""")
FAULTS = [
    *((EXAMPLE, "line3_hood_b", fault) for fault in ("blocked", "choked", "weak_capture")),
    (EXAMPLE, "line2_hoods", "blocked"),
    (EXAMPLE, "line3_end", "settling"),
    (EXAMPLE, "dust_collector1", "obstructed"),
    *((EXAMPLE, "line1_gate", fault) for fault in ("left_open", "shut")),
    *((EXAMPLE, "bag_filter", fault) for fault in ("blinded", "cleaning_failed", "torn")),
    *((EXAMPLE, "dust_fan", fault) for fault in ("worn", "dragging", "idling")),
    (EXAMPLE, "dust_fan_belt", "slipping"),
    *((EXAMPLE, "dust_network", fault) for fault in ("leaking", "blocked")),
    *((WITH_CYCLONE, "cyclone", fault) for fault in ("fouled", "worn")),
]


def test_every_declared_fault_is_tried():
    kinds = [find_kind(name) for name in kind_names() if name.startswith("dust.")]
    tried = {(plant.assets[asset].kind, fault) for plant, asset, fault in FAULTS}
    assert tried == {(kind, fault.name) for kind in kinds for fault in kind.faults}


@pytest.mark.parametrize(("seed", "hours", "step"), [(0, 72, 300), (1, 24, 60), (2, 2.5, 1)])
def test_a_healthy_plant_raises_nothing(seed, hours, step):
    assert not trial(EXAMPLE, seed=seed, hours=hours, step=step).alarms


@pytest.mark.parametrize(("plant", "asset", "fault"), FAULTS, ids=[f"{asset}-{fault}" for _, asset, fault in FAULTS])
def test_a_fault_is_found_alone_and_priced(plant, asset, fault):
    result = trial(plant, [(asset, fault)], hours=16, step=120)
    assert result.alarms == {(asset, fault)}
    [declared] = [each for each in plant.assets[asset].kind.faults if each.name == fault]
    assert result.reported_kw == pytest.approx(result.true_kw if declared.category == "energy" else 0, rel=0.15)


def test_three_faults_at_once_are_each_counted_once():
    faults = [("bag_filter", "blinded"), ("dust_fan_belt", "slipping"), ("line1_gate", "left_open")]
    result = trial(EXAMPLE, faults, hours=16, step=120)
    assert result.alarms == set(faults)
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)


def test_stepping_live_gives_the_power_of_one_long_run():
    time, whole, live = MONDAY + np.arange(0, 4 * 3600, 300.0), Simulator(EXAMPLE), Simulator(EXAMPLE)
    for simulator in (whole, live):
        simulator.inject(Injection("bag_filter", "cleaning_failed", start=time[5]))
    whole.advance(time)
    powers = []
    for moment in time:
        live.advance(np.array([moment]))
        powers.append(live.power[0])
    np.testing.assert_allclose(powers, whole.power, rtol=0.01)


def test_two_open_gates_share_what_shutting_both_would_save():
    """With fittings alone the loss is a square of the flow, so a third of the hoods takes a third of the power."""
    assets = {"fan": {"kind": "dust.fan", "fed_by": ["a_gate", "b_gate", "c"], "inputs": {"speed": "speed"}}}
    rating = {"rated_flow": "6785.8 m3/h", "rated_pressure_rise": "722.5 Pa", "rated_density": "1.20412 kg/m3"}
    assets["fan"]["parameters"] = rating | {"rated_speed": "1500 rpm"}
    for name in "abc":
        assets[name] = {"kind": "dust.hood", "parameters": {"diameter": "200 mm", "k": 2.5}}
    for name in "ab":
        assets[f"{name}_gate"] = {"kind": "dust.gate", "fed_by": name, "parameters": {"diameter": "200 mm"}}
        assets[f"{name}_gate"]["inputs"] = {"position": 1, "machine_running": 0}
    plant = plant_from({"sources": {"log": {"type": "table", "points": {"speed": {"unit": "rpm"}}}}, "assets": assets})
    findings = Twin(plant, 60).step(readings_of(plant, MONDAY + 60 * np.arange(30), speed=1500))
    assert np.nansum(findings.excess_kw[-1]) == pytest.approx(2 / 3 * 6785.8 / 3600 * 0.7225 / 0.66975, rel=0.01)


@pytest.mark.parametrize("fault", ["blinded", "torn"])
def test_a_filter_on_its_own_can_be_simulated(fault):
    points = {"flow": {"unit": "m3/h"}, "drop": {"unit": "Pa"}}
    bags = {"kind": "dust.filter", "parameters": {"rated_flow": "9000 m3/h", "rated_drop": "900 Pa"}}
    bags["inputs"] = {"flow": "flow", "drop": "drop"}
    plant = plant_from({"sources": {"log": {"type": "table", "points": points}}, "assets": {"bags": bags}})
    assert trial(plant, [("bags", fault)], hours=8, step=120).alarms == {("bags", fault)}

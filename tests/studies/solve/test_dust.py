import math

import numpy as np
import pytest
from support.command import utiltwin
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.plant import InputError
from utiltwin.studies.solve.study import solve_plant

EXAMPLES = ROOT / "config" / "examples"
FAN = {"rated_flow": "6000 m3/h", "rated_pressure_rise": "2000 Pa", "rated_speed": "1500 rpm"}


def solved(*arguments):
    return utiltwin("solve", EXAMPLES / "dust-extraction.yaml", "--json", *arguments).json()


def scenario(name):
    return solved("--scenario", EXAMPLES / "scenarios" / "dust-extraction" / f"{name}.yaml")


def totals(outcome):
    return {name: figure["value"] for name, figure in outcome["utilities"]["dust"]["totals"].items()}


def breaks(study):
    return {(breach["subject"], breach["name"]) for breach in study["change"]["breaks"]}


def figures(assets):
    solution = solve_plant(plant_from({"assets": assets})).before.utilities["dust"]
    return {name: {key: figure.value for key, figure in own.items()} for name, own in solution.assets.items()}


def part(kind, fed_by=(), **parameters):
    return {"kind": f"dust.{kind}", "fed_by": list(fed_by), "parameters": parameters}


def test_the_example_gives_its_design_point():
    before = solved()["before"]
    assert totals(before) == pytest.approx({"flow": 62_283, "power": 69.75, "lowest_velocity": 18.1836}, rel=2e-4)
    assert not before["breaches"]


@pytest.mark.parametrize(
    ("name", "flow", "power"),
    [("shut-line-1", 56_485.9, 68.6215), ("shut-line-1-and-slow-the-fan", 47_822.4, 44.1132)],
)
def test_shutting_line_1_saves_little_until_the_fan_is_slowed(name, flow, power):
    study = scenario(name)
    assert (totals(study["after"])["flow"], study["after"]["power_kw"]) == pytest.approx((flow, power), rel=5e-4)
    assert not breaks(study)


def test_a_blinded_filter_lowers_the_power_and_lets_dust_settle():
    study = scenario("blinded-filter")
    assert study["after"]["power_kw"] == pytest.approx(67.5264, rel=5e-4)
    assert {("line3_end", "settling"), ("line3_hood_a", "starved"), ("line3_hood_b", "weak_capture")} <= breaks(study)


def test_shutting_line_2_starves_the_collector():
    assert ("dust_collector1", "settling") in breaks(scenario("shut-line-2-and-slow-the-fan"))


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ("line1_gate.position=0", ("line1_gate", "shut")),
        ("dust_fan.speed=1800 rpm", ("dust_fan", "overloaded")),
        ("bag_filter.rated_drop=3000 Pa", ("bag_filter", "blinded")),
    ],
)
def test_a_change_says_what_it_breaks(change, broken):
    assert broken in breaks(solved("--set", change))


def test_the_series_sum_gives_the_worked_small_collector():
    """Its five rows come to 6.62756 Pa; a second hood brings the flow from 250 to 500 m3/h."""
    fan = part("fan", ["main"], **FAN) | {"inputs": {"barometric_pressure": "100726 Paa"}}
    found = figures(
        {
            "far": part("hood", diameter="0.2 m", length="3 m", k=0.35, branch_k=0.5, rated_flow="250 m3/h"),
            "near": part("hood", diameter="0.2 m", rated_flow="250 m3/h"),
            "expansion": part("duct", ["far", "near"], diameter="0.2 m", k=0.15),
            "main": part("duct", ["expansion"], diameter="0.25 m", length="2 m"),
            "fan": fan,
            "network": part("network", ["fan"], method="series_sum"),
        }
    )
    assert found["network"]["duct_drop"] == pytest.approx(6.62756, rel=1e-3)
    assert found["fan"]["pressure_rise"] == pytest.approx(1.05 * 6.62756, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_mass_and_energy_balance_in_any_tree(seed):
    random, assets, mains = np.random.default_rng(seed), {}, []
    for n in range(random.integers(2, 8)):
        assets[f"hood{n}"] = part("hood", diameter=f"{random.uniform(0.1, 0.2)} m", length=f"{random.uniform(0, 9)} m")
        joining = [f"hood{n}", *(mains.pop() for _ in range(random.integers(len(mains) + 1)))]
        assets[f"main{n}"] = part("duct", joining, diameter=f"{random.uniform(0.2, 0.4)} m", length="10 m", k=0.3)
        mains.append(f"main{n}")
    assets["cyclone"] = part("cyclone", mains, inlet_height="0.5 m", inlet_width="0.25 m", k=6)
    for side in ("left", "right"):
        assets[side] = part("filter", ["cyclone"], rated_flow="3000 m3/h", rated_drop=f"{random.uniform(500, 900)} Pa")
    assets["fan"] = part("fan", ["left", "right"], **FAN)
    found = figures(assets)
    fan = found.pop("fan")
    assert sum(own["flow"] for name, own in found.items() if "hood" in name) == pytest.approx(fan["flow"])
    assert found["left"]["flow"] + found["right"]["flow"] == pytest.approx(fan["flow"])
    assert sum(own["flow"] * own["drop"] for own in found.values()) == pytest.approx(fan["power"] * 0.75 * 0.95 * 0.94)


def test_nodes_describe_the_same_plant_as_fed_by():
    hood, duct, fan = part("hood", diameter="0.2 m"), part("duct", diameter="0.2 m", length="9 m"), part("fan", **FAN)
    by_nodes = {"hood": hood | {"to": "a"}, "duct": duct | {"from": "a", "to": "b"}, "fan": fan | {"from": "b"}}
    by_feeders = {"hood": hood, "duct": duct | {"fed_by": "hood"}, "fan": fan | {"fed_by": "duct"}}
    assert figures(by_nodes) == figures(by_feeders)


def test_a_fan_alone_runs_at_its_rated_point():
    fan = figures({"fan": part("fan", rated_density="1.20412 kg/m3", **FAN)})["fan"]
    assert fan["power"] == pytest.approx(6000 / 3600 * 2000 / (0.75 * 0.95 * 0.94), rel=1e-4)


def test_a_duct_alone_takes_its_design_flow():
    duct = part("duct", diameter="0.2 m", k=2) | {"design": {"flow": f"{math.pi * 0.2} m3/s"}}
    assert figures({"duct": duct})["duct"]["drop"] == pytest.approx(2 * 240.82, rel=1e-4)


@pytest.mark.parametrize(
    ("assets", "message"),
    [
        ({"hood": part("hood", diameter="0.2 m"), "duct": part("duct", ["hood"], diameter="0.2 m")}, "has no fan"),
        ({"duct": part("duct", diameter="0.2 m")}, "`flow` is needed"),
        ({"duct": part("duct", ["fan"], diameter="0.2 m"), "fan": part("fan", ["duct"], **FAN)}, "feeds itself"),
        (
            {"gate": part("gate", diameter="0.2 m") | {"design": {"position": 0}}, "fan": part("fan", ["gate"], **FAN)},
            "no open path",
        ),
    ],
)
def test_a_plant_without_an_answer_says_why(assets, message):
    with pytest.raises(InputError, match=message):
        figures(assets)

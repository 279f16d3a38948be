import numpy as np
import pytest
from support.command import utiltwin
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.plant import InputError
from utiltwin.studies.solve.study import solve_plant

EXAMPLES = ROOT / "config" / "examples"
SCREW = {"kind": "air.compressor", "parameters": {"fad": "948 m3/h"}, "design": {"discharge_pressure": "8.25 bara"}}


def example(*options):
    return utiltwin("solve", EXAMPLES / "compressed-air.yaml", "--json", *options).json()


def scenario(name):
    return example("--scenario", str(EXAMPLES / "scenarios" / "compressed-air" / f"{name}.yaml"))


def solved(assets):
    return solve_plant(plant_from({"assets": assets})).before.utilities["air"]


def pipe(start, end, length=100, bore=80):
    return {
        "kind": "air.pipe",
        "from": start,
        "to": end,
        "parameters": {"length": f"{length} m", "diameter": f"{bore} mm"},
    }


def test_the_ring_costs_what_the_worked_case_says():
    study = scenario("ring")
    for side, kw, over_rating in (("before", 1358.58, 9), ("after", 1531.38, 12)):
        assert study[side]["utilities"]["air"]["totals"]["shaft_power"]["value"] == pytest.approx(kw, rel=1e-3)
        assert [breach["name"] for breach in study[side]["breaches"]] == ["over_motor_rating"] * over_rating


def test_a_lower_set_point_saves_power_until_a_user_starves():
    change = scenario("lower-set-point")["change"]
    assert change["breaks"] == []
    assert change["power_kw"] == pytest.approx(-12.8, rel=0.02)  # 249.6 kW, less the ideal-gas work of 0.65 bar: 5.1 %
    too_low = example("--set", "ref3500_c*.discharge_pressure=7.1 bara")["change"]
    assert [(breach["subject"], breach["name"]) for breach in too_low["breaks"]] == [("ref3500_unit", "starved")]


def test_the_example_at_full_load_gives_the_worked_network():
    assets = example("--set", "ref3500_unit.flow=3367 kg/h")["after"]["utilities"]["air"]["assets"]
    assert assets["ref3500_c1"]["needed_pressure"]["value"] + 1.01325 == pytest.approx(7.52421, abs=0.01)
    assert assets["ref3500_pipe6"]["flow"]["value"] == pytest.approx(1160.72, rel=0.01)


def test_a_machine_taken_out_leaves_its_unit_short():
    breaks = example("--set", "silo_c2.running=0")["change"]["breaks"]
    assert {breach["name"] for breach in breaks} == {"short_of_air", "less_air_to_users"}


def test_a_machine_alone_runs_at_full_load():
    assert solved({"c1": SCREW}).power["electricity"] == pytest.approx(102_124, rel=0.003)


@pytest.mark.parametrize(
    ("control", "share"), [("load_unload", 0.625), ("start_stop", 0.5), ("modulating", 0.85), ("variable_speed", 0.54)]
)
def test_half_load_costs_what_its_control_makes_it(control, share):
    machine = SCREW | {"parameters": {"fad": "948 m3/h", "control": control}}
    works = {"kind": "air.header", "fed_by": "c1", "design": {"flow": "561.37 kg/h"}}
    assert solved({"c1": machine, "works": works}).power["electricity"] == pytest.approx(102_124 * share, rel=0.003)


@pytest.mark.parametrize(("method", "drop"), [("fixed_drop", 17_000), ("flow_dependent", 4250)])
def test_without_a_set_point_the_users_decide_the_pressure(method, drop):
    rating = {"rated_flow": "1000 kg/h", "rated_drop": "0.17 bar", "rated_pressure": "7.02 bara", "method": method}
    solution = solved(
        {
            "c1": SCREW | {"design": {}},
            "f1": {"kind": "air.filter", "fed_by": "c1", "parameters": rating | {"rated_temperature": "30 degC"}},
            "works": {
                "kind": "air.header",
                "fed_by": "f1",
                "parameters": {"service_pressure": "7 bara"},
                "design": {"flow": "500 kg/h"},
            },
        }
    )
    assert solution.assets["c1"]["discharge_pressure"].value == pytest.approx(7e5 + drop, abs=30)


def test_a_pipe_that_cannot_carry_the_air_is_an_error_that_names_its_nodes():
    with pytest.raises(InputError, match="node"):
        solved({"c1": SCREW | {"to": "near"}, "hose": pipe("near", "far", 500, 15)})


@pytest.mark.parametrize("seed", range(5))
def test_mass_and_energy_balance_on_a_ring(seed):
    random = np.random.default_rng(seed)
    nodes, demands = [f"n{i}" for i in range(5)], random.uniform(0, 400, 5).round()
    assets = {"c1": SCREW | {"to": "n0"}, "c2": SCREW | {"to": "n3"}}
    for i, node in enumerate(nodes):
        assets[f"p{i}"] = pipe(node, nodes[(i + 1) % 5], random.integers(20, 200), random.integers(50, 100))
        assets[f"h{i}"] = {"kind": "air.header", "at": node, "design": {"flow": f"{demands[i]} kg/h"}}
    solution = solved(assets)
    got = {name: {key: figure.value for key, figure in figures.items()} for name, figures in solution.assets.items()}
    fed = {0: got["c1"]["flow"], 3: got["c2"]["flow"]}
    for i in range(5):
        arriving = fed.get(i, 0) + got[f"p{(i - 1) % 5}"]["flow"] - got[f"p{i}"]["flow"]
        assert arriving == pytest.approx(demands[i] / 3600, abs=1e-6)
    assert sum(got[f"p{i}"]["drop"] for i in range(5)) == pytest.approx(0, abs=1)
    machines = demands.sum() / 1122.73
    idle = np.ceil(machines) - machines
    assert solution.power["electricity"] == pytest.approx(102_124 * (machines + 0.25 * idle), rel=0.003)

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support.command import utiltwin
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.plant import InputError
from utiltwin.studies.solve.study import solve_plant

EXAMPLE = ROOT / "config" / "examples" / "refrigeration.yaml"
LOADS = ("acetator1", "acetator2", "acetator3", "moulds", "bleach", "cosmetics", "toothpaste")


def solved(*arguments):
    return utiltwin("solve", EXAMPLE, "--json", *arguments).json()


def scenario(name):
    return solved("--scenario", EXAMPLE.parent / "scenarios" / "refrigeration" / f"{name}.yaml")


def figures(outcome):
    assets = outcome["utilities"]["cooling"]["assets"]
    return {f"{asset}.{name}": figure["value"] for asset, own in assets.items() for name, figure in own.items()}


def of(assets):
    return figures(solve_plant(plant_from({"assets": assets})).before.to_json())


def broken(study):
    return {(breach["subject"], breach["name"]) for breach in study["change"]["breaks"]}


def test_the_example_gives_the_worked_figures():
    before = solved()["before"]
    expected = {
        "ammonia1.cooling": 201.573,
        "ammonia1.shaft_power": 43.2958,
        "ammonia1.evaporating_temperature": -4.40349,
        "ammonia1.condensing_temperature": 31.8201,
        "cold_pump1.flow": 59,
        "cold_pump1.head": 42.0444,
        "vinegar_line.velocity": 2.57617,
        "cold_pipe5.drop": 11.0146 * 0.0980665,
        "bleach.flow": 17.2,
    }
    assert {name: figures(before)[name] for name in expected} == pytest.approx(expected, rel=0.005)
    assert not before["breaches"]


def test_a_fouled_condenser_costs_at_equal_cooling_and_a_cleaned_one_saves():
    after = figures(scenario("fouled-condenser")["after"])
    assert after["ammonia1.shaft_power"] - after["ammonia1.cooling"] / 4.65572 == pytest.approx(4.2017, rel=0.02)
    cleaned = scenario("clean-condensers")
    assert cleaned["change"]["power_kw"] < -1
    assert not broken(cleaned)


def test_slowing_pump_1_saves_its_throttling_until_it_starves_the_moulds():
    study = scenario("slow-pump-1")
    before, after = figures(study["before"]), figures(study["after"])
    assert after["cold_pump1.flow"] == pytest.approx(59, rel=0.01)
    assert before["cold_pump1.power"] - after["cold_pump1.power"] == pytest.approx(4.01574 / 0.7 / 0.92, rel=0.1)
    assert not broken(study)
    assert ("moulds", "starved") in broken(solved("--set", "cold_pump1.speed=1500 rpm"))


def test_too_few_units_break_the_tank_and_the_acetators():
    assert broken(scenario("one-unit-down")) >= {("cold_tank1", "warm"), ("acetator1", "too_warm")}
    assert ("cold_tank2", "warm") in broken(solved("--set", "ammonia4.running=0"))
    assert not broken(solved("--set", "ammonia2.running=0", "--set", "ammonia3.running=1"))


def test_a_stopped_pump_starves_its_users():
    assert broken(solved("--set", "cold_pump1.running=0")) >= {("moulds", "starved"), ("acetator1", "starved")}


def test_loads_worked_out_from_the_processes_give_the_worked_total():
    after = figures(scenario("worked-out-loads")["after"])
    assert 1.1 * sum(after[f"{name}.load"] for name in LOADS) == pytest.approx(128.101, rel=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_mass_and_energy_balance(seed):
    random = np.random.default_rng(seed)
    settings = {
        "bleach.rated_load": f"{random.uniform(10, 70)} kW",
        "cold_throttle2.flow": f"{random.uniform(12, 21)} m3/h",
        "condenser4.inlet_temperature": f"{random.uniform(20, 32)} degC",
        "cold_tank2.wall_conductance": "0 kW/K",
        "cold_pipe?.ambient_temperature": "4 degC",
    }
    now = figures(solved(*(word for name, value in settings.items() for word in ("--set", f"{name}={value}")))["after"])
    users = ("bleach", "cosmetics", "toothpaste")
    assert sum(now[f"{user}.flow"] for user in users) == pytest.approx(now["cold_pump2.flow"], rel=1e-5)
    heat = sum(now[f"{user}.load"] for user in users) + 0.92 * now["cold_pump2.power"]
    assert now["ammonia4.cooling"] * now["cold_tank2.run_fraction"] / 100 == pytest.approx(heat, rel=1e-5)
    rise = now["condenser4.outlet_temperature"] - float(settings["condenser4.inlet_temperature"].split()[0])
    assert 39.5 / 3600 * 4167 * rise == pytest.approx(now["ammonia4.cooling"] + now["ammonia4.shaft_power"], rel=0.003)


def test_a_compressor_alone_solves_between_its_pressures_as_coolprop_does():
    parameters = {
        "refrigerant": "R134a",
        "swept_volume": "360 m3/h",
        "rated_superheat": "5 K",
        "rated_subcooling": "3 K",
    }
    design = {"suction_pressure": "3 bara", "discharge_pressure": "9 bara"}
    found = of({"c": {"kind": "cooling.compressor", "parameters": parameters, "inputs": design}})
    suction = ("P", 3e5, "T", PropsSI("T", "P", 3e5, "Q", 1, "R134a") + 5, "R134a")
    liquid = PropsSI("H", "P", 9e5, "T", PropsSI("T", "P", 9e5, "Q", 0, "R134a") - 3, "R134a")
    cooling = (0.95 - 0.04 * 3) * 0.1 * PropsSI("D", *suction) * (PropsSI("H", *suction) - liquid)
    assert found["c.cooling"] == pytest.approx(cooling / 1e3, rel=1e-3)


def test_a_chiller_solves_alone_and_in_a_closed_loop():
    waters = {"chilled_water_temperature": "7 degC", "condenser_water_temperature": "30 degC"}
    chiller = {"kind": "cooling.chiller", "parameters": {"rated_cop": 5}, "design": waters | {"load": "500 kW"}}
    assert of({"c": chiller})["c.power"] == pytest.approx(100)
    pump = {
        "kind": "common.pump",
        "from": "a",
        "to": "b",
        "parameters": {"rated_flow": "80 m3/h", "rated_head": "20 m"},
    }
    user = {"kind": "cooling.load", "from": "b", "to": "c"}
    user["parameters"] = {"rated_load": "400 kW", "rated_flow": "80 m3/h", "rated_drop": "1.96 bar"}
    loop = of({"chiller": chiller | {"from": "c", "to": "a"}, "pump": pump, "user": user})
    assert loop["user.flow"] == pytest.approx(80, rel=0.005)
    assert loop["chiller.cooling"] == pytest.approx(400 + 0.92 * loop["pump.power"])
    with pytest.raises(InputError, match="rated_cop"):
        of({"c": chiller | {"parameters": {}}})


def test_a_unit_that_cannot_condense_is_an_error():
    outcome = utiltwin("solve", EXAMPLE, "--set", "condenser1.area=0.01 m2")
    assert outcome.status == 2
    assert "ammonia1 finds no balance" in outcome.err

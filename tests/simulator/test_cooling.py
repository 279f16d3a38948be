import numpy as np
import pytest
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.plant import load_plant
from utiltwin.simulator.engine import Injection, Simulator
from utiltwin.simulator.trial import MONDAY, trial
from utiltwin.twin.twin import Twin

POINTS = {
    "pe": "barg",
    "pc": "barg",
    "power": "kW",
    "chilled_in": "degC",
    "chilled_out": "degC",
    "warm_in": "degC",
    "load": "kW",
    "whole": "kW",
    "tower": "degC",
}
FLOW_THROUGH = f"""
sources:
  log: {{type: table, points: { ({name: {"unit": unit} for name, unit in POINTS.items()}) }}}
assets:
  compressor:
    kind: cooling.compressor
    parameters: {{refrigerant: R134a, swept_volume: 400 m3/h}}
    inputs: {{suction_pressure: pe, discharge_pressure: pc, power: power}}
  condenser:
    kind: cooling.condenser
    fed_by: compressor
    parameters: {{refrigerant: R134a, area: 25 m2, coefficient: 2000 W/(m2*K), rated_flow: 50 m3/h}}
    inputs: {{inlet_temperature: warm_in}}
    design: {{inlet_temperature: 30 degC}}
  evaporator:
    kind: cooling.evaporator
    fed_by: condenser
    parameters:
      {{refrigerant: R134a, area: 20 m2, coefficient: 2000 W/(m2*K), rated_flow: 40 m3/h, minimum_temperature: 2 degC}}
    inputs: {{inlet_temperature: chilled_in, outlet_temperature: chilled_out}}
    design: {{inlet_temperature: 12 degC}}
  chiller:
    kind: cooling.chiller
    parameters: {{rated_load: 500 kW, rated_cop: 5}}
    inputs: {{load: load, power: whole, condenser_water_temperature: tower, chilled_water_temperature: 7 degC}}
    design: {{condenser_water_temperature: 28 degC}}
"""
PRICED = [
    "ammonia1.worn",
    "condenser1.fouled",
    "condenser1.low_flow",
    "condenser4.non_condensables",
    "expansion1.low_charge",
    "expansion4.blocked",
    "coil3.fouled",
    "chiller4.inefficient",
    "cold_tank1.too_cold",
    "cold_tank2.heat_gain",
    "bleach.excess_load",
    "cosmetics.cooling_while_idle",
    "cold_pump1.worn",
    "cold_throttle1.throttling",
    "vinegar_line.blocked",
    "vinegar_line.wet_insulation",
    "ammonia1.worn+condenser1.fouled+coil1.fouled",
]
NAMED = [
    "ammonia1.liquid_carry_over+expansion4.low_drop+cold_tank1.low_level+acetator1.too_warm+moulds.too_cold",
    "cold_tank2.warm+cold_tank1.standby_running+cold_pump1.worn",
    "cold_tank2.short_cycling+vinegar_line.blocked+cold_throttle2.throttling",
]


@pytest.fixture(scope="module")
def plant():
    return load_plant(ROOT / "config" / "examples" / "refrigeration.yaml", offline=True)


def tried(plant, names):
    faults = [tuple(name.split(".")) for name in names.split("+")]
    result = trial(plant, faults, step=120)
    assert result.alarms == set(faults)
    return result


@pytest.mark.parametrize(("hours", "step"), [(48, 60), (168, 300), (1, 1)])
def test_a_healthy_plant_raises_nothing(plant, hours, step):
    assert not trial(plant, seed=step, hours=hours, step=step).alarms


@pytest.mark.parametrize("names", PRICED)
def test_an_energy_fault_is_named_and_priced(plant, names):
    result = tried(plant, names)
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)


@pytest.mark.parametrize("names", NAMED)
def test_other_faults_are_named(plant, names):
    tried(plant, names)


def test_a_flow_through_unit_and_a_lone_chiller():
    plant = plant_from(FLOW_THROUGH)
    assert not trial(plant, step=120).alarms
    tried(plant, "evaporator.freezing")
    result = tried(plant, "evaporator.low_flow")
    assert result.reported_kw == pytest.approx(result.true_kw, rel=0.15)
    tried(plant, "chiller.inefficient")  # one datasheet point is too little to price it at part load


def test_one_step_at_a_time_gives_the_same_plant(plant):
    time = MONDAY + np.arange(0, 7200, 120.0)
    whole, live = Simulator(plant), Simulator(plant)
    rows = np.concatenate([live.advance(time[row : row + 1]).values for row in range(len(time))])
    np.testing.assert_allclose(rows, whole.advance(time).values, rtol=1e-3, atol=1e-3)


def test_the_standby_alarm_clears_once_the_unit_stands_by_again(plant):
    simulator = Simulator(plant)
    simulator.inject(Injection("cold_tank1", "standby_running", MONDAY, MONDAY + 7200))
    changes = Twin(plant, 120).step(simulator.advance(MONDAY + np.arange(0, 5 * 3600, 120.0))).changes
    assert [(c.diagnosis.fault, c.active) for c in changes] == [("standby_running", True), ("standby_running", False)]

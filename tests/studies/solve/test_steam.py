"""Solving steam plants. Enthalpies are from the steam tables, in kJ/kg."""

import numpy as np
import pytest
from support.command import utiltwin
from support.paths import ROOT
from support.plants import plant_from

from utiltwin.plant import InputError
from utiltwin.studies.solve.study import solve_plant

EXAMPLE = ROOT / "config" / "examples" / "steam.yaml"
SCENARIOS = EXAMPLE.parent / "scenarios" / "steam"
VAPOUR, LIQUID, FEED, COLD = 2762.75, 697.0, 377.04, 62.98
BOILER = (
    "{kind: steam.boiler, to: a, parameters: {rated_steam_flow: 3000 kg/h, rated_efficiency: 90 %}, "
    "design: {pressure: 7 bara, feed_temperature: 90 degC}}"
)


def figures(outcome):
    """The totals, and each asset's figures."""
    steam = outcome["utilities"]["steam"]
    plain = {name: {key: f["value"] for key, f in own.items()} for name, own in steam["assets"].items()}
    return {name: figure["value"] for name, figure in steam["totals"].items()}, plain


def solved(*arguments):
    return utiltwin("solve", EXAMPLE, "--json", *arguments).json()


def alone(*assets):
    return solve_plant(plant_from("assets:\n" + "".join(f"  {asset}\n" for asset in assets))).to_json()["before"]


def main(name, start, end, length=100):
    return (
        f"{name}: {{kind: steam.main, from: {start}, to: {end}, parameters: {{length: {length} m, diameter: 50 mm}}}}"
    )


def user(node, flow):
    return f"user: {{kind: steam.consumer, from: {node}, parameters: {{rated_steam_flow: {flow} kg/h}}}}"


def test_the_example_gives_the_worked_figures():
    before = solved()["before"]
    totals, assets = figures(before)
    assert totals["simplified_steam_flow"] == pytest.approx(5203.57, abs=0.5)
    assert totals["simplified_pipe_loss"] == pytest.approx(32.6456, rel=0.002)
    assert assets["milk_pasteuriser"]["supply_pressure"] + 1.01325 == pytest.approx(6.12492, rel=0.005)
    assert assets["steriliser"]["supply_pressure"] + 1.01325 == pytest.approx(5.87709, rel=0.005)
    assert before["power_kw_by_carrier"]["electricity"] == pytest.approx(34.317)
    assert ("steriliser_line", "too_fast") in {(breach["subject"], breach["name"]) for breach in before["breaches"]}


def test_insulating_the_bare_pipe():
    study = solved("--scenario", SCENARIOS / "insulate-bare-pipe.yaml")
    (before, _), (after, _) = figures(study["before"]), figures(study["after"])
    assert after["simplified_pipe_loss"] == pytest.approx(11.1812, rel=0.002)
    unmade = (before["line_condensate"] - after["line_condensate"]) / 3600
    assert -study["change"]["power_kw"] == pytest.approx(unmade * (VAPOUR - COLD) / 0.9, rel=0.05)
    assert not study["change"]["breaks"]


def test_recovering_condensate_heat():
    study = solved("--scenario", SCENARIOS / "recover-condensate-heat.yaml")
    (before, _), (after, assets) = figures(study["before"]), figures(study["after"])
    assert "electricity" not in study["after"]["power_kw_by_carrier"]
    assert before["fuel_power"] - after["fuel_power"] == pytest.approx(
        assets["makeup_preheater"]["duty"] / 0.9, rel=0.1
    )
    assert not study["change"]["breaks"]


@pytest.mark.parametrize(
    ("change", "breach"),
    [
        ("steam_header.pressure=4 bara", ("steriliser", "starved")),
        ("milk_pasteuriser_line.running=0", ("milk_pasteuriser", "starved")),
        ("boiler_2.running=0", ("boiler_1", "overloaded")),
        ("cheese_valve.kv=8 m3/h", ("cheese_valve", "starved")),
    ],
)
def test_a_change_says_what_it_breaks(change, breach):
    assert breach in {(broken["subject"], broken["name"]) for broken in solved("--set", change)["change"]["breaks"]}


@pytest.mark.parametrize("seed", range(3))
def test_mass_and_energy_balance(seed):
    random = np.random.default_rng(seed)
    changes = [f"{name}.mass_flow={random.uniform(1000, 5000):.0f} kg/h" for name in ("steriliser", "*_pasteuriser")]
    changes += [f"boiler_feed_tank.rated_return={random.uniform(0, 0.3):.2f}", "wash_tank_2.running=1"]
    totals, assets = figures(solved(*(word for change in changes for word in ("--set", change)))["after"])
    drawn = sum(own.get("steam_flow", 0) for name, own in assets.items() if name not in ("boiler_1", "boiler_2"))
    assert totals["steam_flow"] == pytest.approx(drawn + totals["line_condensate"])

    tank, flash = assets["boiler_feed_tank"], assets["flash_vessel"]["flash_flow"]
    blown = assets["blowdown_1"]["flow"] + assets["blowdown_2"]["flow"]
    assert tank["feed_flow"] == pytest.approx(totals["steam_flow"] + blown)
    assert tank["feed_flow"] == pytest.approx(tank["makeup_flow"] + tank["return_flow"] + flash + tank["steam_flow"])
    heat_in = tank["makeup_flow"] * COLD + tank["return_flow"] * FEED + flash * 2683.6 + tank["steam_flow"] * VAPOUR
    assert heat_in + assets["drain_cooler"]["duty"] * 3600 == pytest.approx(tank["feed_flow"] * FEED, rel=0.001)

    taken = (totals["steam_flow"] * (VAPOUR - FEED) + blown * (LIQUID - FEED)) / 3600 + 60
    oxygen = 3 + 2 * (1 - assets["boiler_1"]["load"] / 100) ** 2
    flue_loss = (assets["boiler_1"]["flue_temperature"] - 25) * (0.66 / (21 - oxygen) + 0.009) / 100
    assert totals["fuel_power"] * (1 - flue_loss) == pytest.approx(taken, rel=0.001)


def test_a_ring_shares_the_flow():
    outcome = alone(f"boiler: {BOILER}", main("east", "a", "b"), main("west", "b", "a"), user("b", 1000))
    totals, assets = figures(outcome)
    assert assets["east"]["flow"] == pytest.approx(-assets["west"]["flow"])
    assert 2 * assets["east"]["flow"] == pytest.approx(1000 + totals["line_condensate"] / 2, rel=1e-4)
    assert "simplified_steam_flow" not in totals


def test_too_much_demand_names_the_node():
    with pytest.raises(InputError, match="far_end"):
        alone(f"boiler: {BOILER}", main("line", "a", "far_end", 2000), user("far_end", 3000))


@pytest.mark.parametrize(
    ("asset", "figure", "value"),
    [
        (
            "steam.boiler, parameters: {rated_output: 1 MW, rated_efficiency: 80 %}, design: {heat_output: 1 MW}",
            "fuel_power",
            1250,
        ),
        (
            "steam.boiler, parameters: {rated_steam_flow: 3 t/h, flue_rise: 45.054 K, shell_loss: 30 kW, "
            "blowdown_share: 5.263 %}, design: {steam_flow: 3 t/h, pressure: 7 bara, feed_temperature: 90 degC}",
            "fuel_power",
            2230.31,
        ),
        (
            "steam.consumer, design: {supply_pressure: 7 bara, flow: 5 m3/h, inlet_temperature: 15 degC, "
            "outlet_temperature: 98 degC}",
            "steam_flow",
            839.743,
        ),
        (
            "steam.main, parameters: {length: 50 m, diameter: 78.9 mm, k: 8.04}, "
            "design: {flow: 2027 kg/h, inlet_pressure: 7 bara}",
            "drop",
            0.3606,
        ),
        (
            "steam.flash_vessel, design: {flow: 2140 kg/h, inlet_pressure: 4.89 bara, pressure: 0 barg}",
            "flash_flow",
            206.215,
        ),
        (
            "steam.blowdown, parameters: {target_conductivity: 3 mS/cm}, inputs: {feed_conductivity: 150 uS/cm}, "
            "design: {steam_flow: 3 t/h}",
            "flow",
            157.895,
        ),
        ("steam.feed_tank, parameters: {rated_return: 60 %}, design: {boiler_steam_flow: 3 t/h}", "steam_flow", 150.06),
        (
            "steam.reducing_valve, parameters: {set_pressure: 2 barg}, design: {flow: 1 t/h, inlet_pressure: 6 barg}",
            "flow",
            1000,
        ),
        ("steam.trap", "flow_if_failed_open", 9.08512),
    ],
)
def test_one_asset_solves_alone(asset, figure, value):
    assert figures(alone(f"it: {{kind: {asset}}}"))[1]["it"][figure] == pytest.approx(value, rel=0.003)


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match=r"assets\.it: .*rated_steam_flow"):
        alone("it: {kind: steam.consumer}")

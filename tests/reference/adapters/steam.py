"""Maps the steam cases onto the product's functions."""

from dataclasses import replace

from reference.harness import Adapters

from utiltwin.physics import exchangers, fittings, friction, pipes
from utiltwin.physics.properties import steam, water
from utiltwin.physics.steam import boilers, condensate, heating, simplified
from utiltwin.physics.steam.distribution import Main, distribute
from utiltwin.physics.steam.lines import Line, line_condensate

adapter = Adapters()

LINE_NAMES = {
    "bare_length": "bare_length",
    "roughness": "roughness",
    "insulation_thickness": "insulation_thickness",
    "insulation_conductivity": "insulation_conductivity",
    "ambient_temperature": "air_temperature",
    "wind_speed": "wind_speed",
    "cladding_emissivity": "emissivity",
    "bare_emissivity": "bare_emissivity",
    "wall_conductivity": "wall_conductivity",
    "inner_film_coefficient": "inner_film",
    "outer_film_coefficient": "outer_film",
}
FITTINGS = {"elbows_90": "k_elbow_90", "elbows_45": "k_elbow_45", "valves": "k_valve"}


def line_of(given, segment=()):
    known = {**given, **dict(segment)}
    return Line(
        known["length"],
        known["inner_diameter"],
        known.get("outer_diameter", known["inner_diameter"]),
        k=sum(known[count] * known[k] for count, k in FITTINGS.items() if known.get(count)),
        **{ours: known[theirs] for theirs, ours in LINE_NAMES.items() if theirs in known},
    )


def mains_of(given):
    return [Main(s.name, s["from"], s.to, line_of(given, s), rated_flow=s.get("steam_flow")) for s in given.segments]


def specific_heat(given):
    return given.get("water_cp", heating.WATER_SPECIFIC_HEAT)


def duty_of(given, user):
    return exchangers.sensible_heat(
        user.water_flow, specific_heat(given), user.outlet_temperature - user.inlet_temperature
    )


def steam_of(given, user, pressure):
    return user.steam_flow if "steam_flow" in user else heating.steam_demand(duty_of(given, user), pressure)


def demands_of(given, users):
    return lambda pressure, _=None: [(user.node, steam_of(given, user, pressure[user.node])) for user in users]


def added_up(given, headers, users):
    return simplified.add_up(
        mains_of(given),
        dict.fromkeys(headers, given.steam_pressure),
        demands_of(given, users),
        density=given.get("density"),
        viscosity=given.get("viscosity"),
        temperature=given.get("steam_temperature"),
    )


def steam_temperature(given):
    return given.get("steam_temperature") or steam.saturation_temperature(given.steam_pressure)


@adapter("iapws_saturation")
def saturation(given):
    pressure = given.get("pressure") or steam.saturation_pressure(given.temperature)
    return {
        "pressure": pressure,
        "temperature": steam.saturation_temperature(pressure),
        "liquid_enthalpy": steam.liquid_enthalpy(pressure),
        "latent_heat": steam.latent_heat(pressure),
        "vapour_enthalpy": steam.vapour_enthalpy(pressure),
        "enthalpy": steam.enthalpy(pressure, given.get("dryness", 1)),
        "vapour_density": steam.density(pressure),
        "vapour_viscosity": steam.viscosity(pressure),
    }


@adapter("study_property_shortcuts")
def shortcuts(given):
    return {
        "duperray_pressure": simplified.duperray_pressure(given.temperature),
        "linear_latent_heat": simplified.linear_latent_heat(given.temperature),
        "mean_density": simplified.linear_density(given.get("pressure_low", 6e5), given.get("pressure_high", 7e5)),
    }


@adapter("consumer_demand")
def consumer_demand(given):
    if "consumers" not in given:
        return {"duty": duty_of(given, given), "steam_flow": steam_of(given, given, given.steam_pressure)}
    flows = {f"{user.name}_steam_flow": steam_of(given, user, given.steam_pressure) for user in given.consumers}
    duties = {f"{user.name}_duty": duty_of(given, user) for user in given.consumers if "water_flow" in user}
    return flows | duties | {"total_steam_flow": sum(flows.values())}


@adapter("study_pressure_drop")
def pressure_drop(given):
    line, state = line_of(given), (given.steam_flow, given.density, given.viscosity)
    velocity = pipes.velocity(given.steam_flow / given.density, line.diameter)
    reynolds = pipes.reynolds(velocity, line.diameter, given.density, given.viscosity)
    return {
        "velocity": velocity,
        "reynolds": reynolds,
        "friction_factor": friction.smooth_pipe(reynolds),
        "friction_drop": simplified.smooth_drop(replace(line, k=0), *state),
        "fittings_drop": fittings.fitting_drop(line.k, velocity, given.density),
        "total_drop": simplified.smooth_drop(line, *state),
    }


@adapter("pipe_sizing")
def pipe_sizing(given):
    flow = given.steam_flow / steam.density(given.steam_pressure)
    required = pipes.bore_for_velocity(flow, given.max_velocity)
    chosen = pipes.next_larger_bore(required, given.get("available_inner_diameters", pipes.STEEL_PIPE_BORES))
    return {"required_diameter": required, "chosen_diameter": chosen, "velocity": pipes.velocity(flow, chosen)}


@adapter("valve_kv")
def valve(given):
    return {"steam_flow": heating.valve_flow(given.kv, given.inlet_pressure, given.outlet_pressure)}


@adapter("study_pipe_heat_loss")
def fixed_film_loss(given):
    lines = Line.stacked([line_of(given, segment) for segment in given.get("segments", [()])])
    loss, insulated = (
        simplified.fixed_film_loss(line, steam_temperature(given)).sum()
        for line in (lines, replace(lines, bare_length=0))
    )
    return {
        **dict.fromkeys(("heat_loss", "heat_loss_power", "total_heat_loss"), loss),
        **dict.fromkeys(("condensate_flow", "total_condensate_flow"), line_condensate(loss, given.steam_pressure)),
        "heat_loss_all_insulated": insulated,
        "fuel_power_saved": boilers.fuel_for_heat(loss - insulated, given.get("boiler_efficiency", 0.88)),
    }


@adapter("study_route")
def route(given):
    result = added_up(given, [given.segments[0]["from"]], [given.consumer])
    delivered = result.pressure[given.consumer.node]
    return {
        "total_drop": given.steam_pressure - delivered,
        "delivered_pressure": delivered,
        "latent_heat": steam.latent_heat(delivered),
        "consumer_steam_flow": steam_of(given, given.consumer, delivered),
        "steam_flow_with_line_condensate": result.steam_flow,
    }


@adapter("study_network_peak")
def peak(given):
    flow = added_up(given, given.header_nodes, given.consumers).steam_flow
    margins = {f"{which}_margin": sum(given.get(f"{which}_boilers", ())) - flow for which in ("installed", "proposed")}
    return {"peak_steam_flow": flow, **margins}


@adapter("network_solve")
def network_solve(given):
    sources = dict.fromkeys(given.header_nodes, given.steam_pressure)
    result = distribute(mains_of(given), sources, demands_of(given, given.consumers))
    return {
        "total_steam_flow": result.steam_flow,
        "total_heat_loss": sum(result.heat_loss.values()),
        **{f"flow_{name.replace('-', '')}": flow for name, flow in result.flow.items()},
        **{f"pressure_{node}": pressure for node, pressure in result.pressure.items()},
    }


@adapter("condensate_heat")
def condensate_heat(given):
    flow = given.steam_production - given.get("steam_not_recoverable", 0)
    flashed = condensate.flash_fraction(
        water.enthalpy(given.condensate_temperature), given.get("flash_pressure", 101_325)
    )
    above_makeup = given.condensate_temperature - given.makeup_temperature
    return {
        "condensate_flow": flow,
        "heat_in_condensate": exchangers.sensible_heat(flow, specific_heat(given), above_makeup),
        "flash_fraction": flashed,
        "flash_steam_flow": flashed * flow,
    }


@adapter("counterflow_lmtd")
def preheater(given, condensate_flow=None):
    sized = condensate.size_preheater(
        condensate_flow or given.condensate_flow,
        given.condensate_temperature,
        given.feedwater_flow,
        given.feedwater_inlet_temperature,
        given.feedwater_outlet_temperature,
        given.overall_coefficient,
        specific_heat(given),
    )
    return dict(zip(("duty", "condensate_outlet_temperature", "lmtd", "area"), sized, strict=True))


@adapter("condensate_reuse")
def reuse(given):
    heat = heating.room_heat(
        given.room_loss_coefficient, given.room_volume, given.room_temperature, given.outside_temperature
    )
    cooled = given.condensate_temperature - given.get("room_condensate_outlet_temperature", given.room_temperature)
    flow = exchangers.flow_for_heat(heat, specific_heat(given), cooled)
    rest = given.condensate_flow - flow
    return {
        "room_heat": heat,
        "room_condensate_flow": flow,
        "preheater_condensate_flow": rest,
        **preheater(given, rest),
    }


@adapter("pipe_heat_loss_surface_balance")
def surface_balance(given):
    line, temperature = line_of(given), steam_temperature(given)
    dry = line.loss(temperature)
    wet = replace(line, insulation_conductivity=given.get("wet_insulation_conductivity", 0.2)).loss(temperature)
    extra = line.insulated_loss_at(wet.surface_temperature) - dry.insulated
    return {
        "bare_heat_loss": replace(line, bare_length=line.length).loss(temperature).total,
        "insulated_heat_loss": dry.total,
        "insulated_surface_temperature": dry.surface_temperature,
        "wet_heat_loss": wet.total,
        "wet_surface_temperature": wet.surface_temperature,
        "wet_excess_fuel_power": boilers.fuel_for_heat(extra, given.get("boiler_efficiency", 0.88)),
    }


@adapter("boiler_direct_efficiency")
def direct(given):
    state = given.steam_pressure, given.feedwater_temperature
    heat, fuel = boilers.steam_heat(given.steam_flow, *state), boilers.burnt_power(given.fuel_flow, given.fuel_lhv)
    blown = boilers.blowdown_flow(given.steam_flow, given.get("feedwater_tds", 0), given.get("boiler_water_tds", 1))
    return {
        "steam_heat": heat,
        "fuel_power": fuel,
        "efficiency": boilers.efficiency(heat, fuel),
        "blowdown_flow": blown,
        "blowdown_heat": boilers.blowdown_heat(blown, *state),
    }


@adapter("boiler_indirect_siegert")
def indirect(given):
    state = given.steam_pressure, given.feedwater_temperature
    heat = boilers.steam_heat(given.steam_flow, *state)
    others = boilers.blowdown_heat(given.get("blowdown_flow", 0), *state) + given.get("shell_loss", 0)

    def loss(flue=given.flue_temperature, oxygen=given.flue_o2_dry):
        return boilers.flue_loss(flue, given.air_temperature, oxygen, given.siegert_a, given.siegert_b)

    def fuel(**changed):
        return boilers.needed_fuel_power(heat, others, loss(**changed))

    return {
        "flue_loss": loss(),
        "fuel_power": fuel(),
        "efficiency": boilers.efficiency(heat, fuel()),
        "excess_air_excess_fuel_power": fuel(oxygen=given.get("excess_air_fault_o2_dry", given.flue_o2_dry)) - fuel(),
        "fouling_excess_fuel_power": fuel(flue=given.get("fouling_fault_flue_temperature", given.flue_temperature))
        - fuel(),
    }


@adapter("choked_orifice")
def orifice(given):
    results = {}
    for name, share in (("leak", 1), ("trap", given.get("trap_steam_share", 0.5))):
        results[f"{name}_flow"] = flow = heating.leak_flow(
            given.orifice_diameter,
            given.steam_pressure,
            given.get("atmospheric_pressure", 101_325),
            given.get("discharge_coefficient", 0.7),
            given.get("isentropic_exponent", heating.HEAT_CAPACITY_RATIO),
            share,
        )
        results[f"{name}_excess_fuel_power"] = boilers.lost_steam_power(
            flow, given.steam_pressure, given.get("makeup_temperature", 288.15), given.get("boiler_efficiency", 0.88)
        )
    return results


@adapter("condensate_return_shortfall")
def shortfall(given):
    flow = condensate.return_shortfall(given.steam_flow, given.expected_return_fraction, given.measured_return_fraction)
    heat = condensate.returned_heat(flow, given.return_temperature, given.makeup_temperature)
    return {"extra_makeup_flow": flow, "excess_fuel_power": boilers.fuel_for_heat(heat, given.boiler_efficiency)}

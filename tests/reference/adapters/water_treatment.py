"""Maps the water-treatment cases onto the product's functions."""

import re
from dataclasses import asdict
from math import inf, nan

from reference.harness import Adapters

from utiltwin.physics import friction, machines, network, pipes, pumps
from utiltwin.physics.arrays import ratio
from utiltwin.physics.constants import ATMOSPHERE
from utiltwin.physics.properties import water
from utiltwin.physics.pumps import PumpSet
from utiltwin.physics.water import filters, membranes, tanks
from utiltwin.physics.water import pump_design as design
from utiltwin.physics.water.membranes import Duty

adapter = Adapters()


class Some(dict):
    """The inputs, with NaN for those that a case leaves out, so that what follows from them is NaN too."""

    def __getattr__(self, name):
        return self.get(name, nan)


def picked(given, *names):
    return {name: given[name] for name in names if name in given}


def wire_to_water(given):
    return given.get("pump_efficiency", nan) * given.get("motor_efficiency", 1)


def pump_of(given, transmission=1.0):
    shutoff = given.get("shutoff_head_ratio", 1.25)
    return PumpSet.from_datasheet(given.design_flow, given.design_head, given.design_efficiency, shutoff, transmission)


def duty_of(given, prefix="", **more):
    def get(name, otherwise=nan):
        return given.get(prefix + name, given.get(name, otherwise))

    def solids(stream, otherwise):
        return get(f"{stream}_tds", membranes.salinity(get(f"{stream}_conductivity", otherwise), get("tds_factor", 5)))

    permeate = get("permeate_flow", get("product_flow"))
    feed = get(
        "feed_flow", ratio(permeate, get("recovery")) if "recovery" in given else permeate + get("concentrate_flow")
    )
    pressure = get("feed_pressure") - get("permeate_pressure", ATMOSPHERE)
    drop = get("pressure_drop", get("feed_pressure") - get("concentrate_pressure"))
    temperature = get("temperature", membranes.STANDARD_TEMPERATURE)
    return Duty(feed, permeate, pressure, drop, solids("feed", nan), solids("permeate", 0), temperature, **more)


@adapter("P5 specific speed", "S1 efficiency estimate", "P5 + S1 efficiency estimate")
def pump_estimate(given):
    given = Some(given)
    nq = design.specific_speed(given.flow, given.head, given.speed, given.get("stages", 1))
    ns = given.get("specific_speed", design.NS_PER_NQ * nq)
    diameter = design.reduced_diameter(given.flow, given.speed)
    return {
        "nq": nq,
        "ns": ns,
        "reduced_diameter": diameter,
        "hydraulic_efficiency": design.hydraulic_efficiency(diameter),
        "volumetric_efficiency": design.volumetric_efficiency(ns),
        "mechanical_efficiency": design.mechanical_efficiency(ns),
        "overall_efficiency": design.overall_efficiency(given.flow, given.speed, ns),
    }


@adapter("S2 motor and shaft sizing")
def motor_and_shaft(given):
    rise = pipes.column_pressure(given.head, given.density)
    shaft_power = machines.input_power(given.flow, rise, given.pump_efficiency)
    motor = shaft_power * given.get("motor_reserve_factor", design.motor_reserve(shaft_power))
    torque = design.torque(motor, given.speed)
    stress = given.get("yield_strength", 335e6) / given.get("safety_factor", 4)
    shaft = design.shaft_diameter(torque, stress)
    return {
        "hydraulic_power": machines.hydraulic_power(given.flow, rise),
        "shaft_power": shaft_power,
        "motor_power": motor,
        "angular_speed": given.speed,
        "torque": torque,
        "allowable_stress": stress,
        "shaft_diameter": shaft,
        "hub_diameter": shaft * given.get("hub_ratio", 1.25),
    }


@adapter("S3 impeller sizing")
def impeller(given):
    given, results = Some(given), {}
    if "flow" in given:
        options = picked(given, "eye_velocity_coefficient", "mean_diameter_ratio", "inlet_blockage", "incidence")
        inlet = design.impeller_inlet(
            given.flow, given.speed, given.volumetric_efficiency, given.hub_diameter, **options
        )
        results = asdict(inlet)
    eye = picked(results | given, "eye_diameter", "eye_velocity", "inlet_blade_angle")
    options = picked(given, "inlet_blockage", "outlet_blockage", "meridional_velocity_ratio", "relative_velocity_ratio")
    outlet = design.impeller_outlet(given.stage_head, given.speed, given.hydraulic_efficiency, **eye, **options)
    return results | asdict(outlet) | {"blade_count_unrounded": outlet.blades}


@adapter("P2 electrical power")
def electrical_power(given):
    given = Some(given)
    power = machines.three_phase_power(given.line_voltage, given.line_current, given.power_factor)
    shaft = power * given.motor_efficiency
    return {"electrical_power": power, "shaft_power": shaft, "load": ratio(shaft, given.rated_output)}


@adapter("P1 + P2 head and power")
def head_and_power(given):
    given = Some(given)
    rise = given.discharge_pressure - given.suction_pressure
    power = machines.input_power(given.flow, rise, wire_to_water(given))
    return {
        "head": machines.total_head(rise, given.get("density", 1000)),
        "hydraulic_power": machines.hydraulic_power(given.flow, rise),
        "shaft_power": machines.input_power(given.flow, rise, given.pump_efficiency),
        "electrical_power": power,
        "specific_energy": ratio(power, given.permeate_flow),
    }


@adapter("P3 pump curve and affinity laws")
def pump_curve(given):
    given = Some(given)
    flow, density, motor = given.flow, given.get("density", 1000), given.get("motor_efficiency", 1)
    pump, driven = pump_of(given, motor), pump_of(given, motor * given.get("drive_efficiency", 1))
    speed = given.speed / given.design_speed if "speed" in given else 1
    head, efficiency = pump.curve.rise(flow, speed), pump.efficiency(flow, speed)
    power, discharge = pump.power(flow, speed, density), given.suction_pressure + machines.gauge_rise(head, density)
    slower = pump.curve.speed_for(flow, pipes.head(given.pressure_after_valve - given.suction_pressure, density))
    rise = given.discharge_pressure - given.suction_pressure
    measured_head = machines.total_head(rise, density)
    return {
        "head_at_full_speed": pump.curve.rise(flow),
        "discharge_pressure": discharge,
        "pump_efficiency": efficiency,
        "electrical_power": power,
        "throttling_excess_power": machines.input_power(
            flow, discharge - given.pressure_after_valve, efficiency * motor
        ),
        "speed_without_throttling": slower * given.design_speed,
        "electrical_power_with_drive": driven.power(flow, slower, density),
        "drive_saving": power - driven.power(flow, slower, density),
        "measured_head": measured_head,
        "expected_head": head,
        "head_deficit": 1 - measured_head / head,
        "expected_efficiency": efficiency,
        "measured_efficiency": ratio(machines.hydraulic_power(flow, rise), given.electrical_power * motor),
        "expected_electrical_power": power,
        "excess_power": pumps.lost_power(given.get("electrical_power", power), flow, rise, efficiency * motor),
    }


@adapter("P4 pipe loss and operating point")
def pipe_and_operating_point(given):
    given = Some(given)
    density, viscosity = water.density(given.temperature), water.viscosity(given.temperature)
    line = given.length, given.inner_diameter, given.roughness
    k = given.get("fittings_k", 0)
    velocity = pipes.velocity(given.flow, given.inner_diameter)
    reynolds = pipes.reynolds(velocity, given.inner_diameter, density, viscosity)
    pump = pump_of(given)
    flow = network.solve_each(
        [network.Pump("pump", "sump", "main", pump.curve), network.Pipe("pipe", "main", "tank", *line, k)],
        network.liquid_water(given.temperature),
        {"sump": ATMOSPHERE, "tank": ATMOSPHERE},
        heights={"tank": given.get("static_head", 0)},
    ).flow["pump"]
    return {
        "velocity": velocity,
        "reynolds": reynolds,
        "darcy_friction_factor": friction.rough_pipe(reynolds, given.roughness / given.inner_diameter),
        "head_loss": pipes.head(pipes.pipe_drop(given.flow, *line, density, viscosity, k), density),
        "operating_flow": flow,
        "operating_head": pump.curve.rise(flow),
        "operating_shaft_power": pump.power(flow, 1, density),
    }


@adapter("P6 NPSH margin")
def npsh(given):
    vapour = water.vapour_pressure(given.temperature)
    velocity = pipes.velocity(given.flow, given.get("suction_diameter", inf))
    available = machines.npsh_available(given.suction_pressure, vapour, water.density(given.temperature), velocity)
    return {
        "vapour_pressure": vapour,
        "npsh_available": available,
        "npsh_margin": available - given.npsh_required,
        "npsh_ratio": available / given.npsh_required,
    }


@adapter("F1 filter pressure drop")
def filter_drop(given):
    rated = given.reference_flow, given.clean_pressure_drop, given.reference_temperature
    clean, drop = filters.clean_drop(given.flow, given.temperature, *rated), given.get("pressure_drop", nan)
    return {
        "expected_pressure_drop": clean,
        "fouling_ratio": drop / clean,
        "excess_power": machines.input_power(given.flow, drop - clean, wire_to_water(given)),
    }


@adapter("F2 wash-water budget")
def wash_water(given):
    rinse = given.get("rinse_flow", 0), given.get("rinse_time", 0)
    each, count = filters.wash_volume(given.backwash_flow, given.backwash_time, *rinse), given.get("filters", 1)
    return {
        "wash_volume_each": each,
        "wash_volume_total": each * count,
        "filtered_volume_total": given.service_flow_each * given.run_time * count,
        "wash_share_of_filtered": filters.wash_share(each, given.service_flow_each, given.run_time),
    }


@adapter("T1 volume balance")
def volume_balance(given):
    given = Some(given)
    flows = given.inflow, given.outflow, given.capacity
    rate = tanks.level_rate(*flows)
    unaccounted = tanks.unaccounted_flow(*flows, (given.level_end - given.level_start) / given.duration)
    return {
        "expected_level_end": given.level_start + rate * given.duration,
        "unaccounted_flow": unaccounted,
        "excess_power": unaccounted * given.upstream_specific_energy,
        "expected_time_from_start_to_stop_level": tanks.time_to_level(given.level_start, given.stop_level, rate),
    }


@adapter("R1 balances")
def balances(given):
    given = Some(given)
    given.setdefault("permeate_conductivity", given.get("product_conductivity", 0))
    duty = duty_of(given)
    drops = [given[name] for name in sorted(given) if re.fullmatch(r"stage\d+_pressure_drop", name)] or [nan]
    concentrate = duty.concentrate_salinity
    return {
        "feed_tds": duty.feed_salinity,
        "feed_flow": duty.feed_flow,
        "feed_mass_flow": duty.feed_flow * given.density,
        "permeate_mass_flow": duty.permeate_flow * given.density,
        "concentrate_mass_flow": duty.concentrate_flow * given.density,
        "concentrate_flow": duty.concentrate_flow,
        "concentrate_tds": concentrate,
        "flow_weighted_mean_tds": membranes.blend(
            duty.feed_flow, duty.feed_salinity, duty.concentrate_flow, concentrate
        ),
        "recovery": duty.recovery,
        "rejection_on_feed": membranes.rejection(duty.feed_salinity, duty.permeate_salinity),
        "concentrate_conductivity_by_balance": membranes.concentrate_salinity(
            given.feed_conductivity, given.permeate_conductivity, duty.recovery
        ),
        "total_pressure_drop": sum(drops),
        "interstage_pressure": given.feed_pressure - drops[0],
        "outlet_pressure": given.feed_pressure - sum(drops),
    }


@adapter("S4 arithmetic-mean RO")
def arithmetic_mean(given):
    duty = duty_of(given, arithmetic=True, **picked(given, "osmotic_coefficient"))
    test = Duty(inf, given.element_test_flow, given.element_test_net_pressure, 0, 0)
    permeability = test.permeability(given.element_area)
    return {
        "feed_osmotic_pressure": duty.osmotic(duty.feed_salinity),
        "concentrate_osmotic_pressure": duty.osmotic(duty.concentrate_salinity),
        "permeate_osmotic_pressure": duty.osmotic(duty.permeate_salinity),
        "mean_osmotic_pressure": duty.osmotic(duty.mean_salinity),
        "net_osmotic_pressure": duty.net_osmotic_pressure,
        "mean_transmembrane_pressure": duty.mean_pressure,
        "permeability": permeability,
        "total_area": duty.area_needed(permeability),
        "area_per_element": duty.area_needed(permeability) / given.get("elements", nan),
    }


@adapter(
    "R2 net driving pressure", "R2 + R4 net driving pressure and excess power", "R3 + R4 normalisation and excess power"
)
def driving_pressure(given):
    given = Some(given)
    duty, reference = duty_of(given), duty_of(given, "reference_")
    exponent = given.get("pressure_drop_exponent", membranes.DROP_EXPONENT)
    clean = given.get("reference_permeability_25C", reference.permeability(given.area))
    drop = given.get("expected_pressure_drop", duty.drop_from(reference.mean_flow, reference.drop, exponent))
    needed = duty.pressure_needed(given.area, clean, drop)
    return {
        "recovery": duty.recovery,
        "log_mean_tds": duty.mean_salinity,
        "mean_osmotic_pressure": duty.osmotic(duty.mean_salinity),
        "net_driving_pressure": duty.driving_pressure,
        "flux": duty.flux(given.area),
        "temperature_factor": duty.temperature_factor,
        "permeability_25C": duty.permeability(given.area),
        "salt_passage": duty.salt_passage,
        "concentrate_osmotic_pressure": duty.osmotic(duty.concentrate_salinity),
        "outlet_margin": duty.outlet_margin,
        "normalised_permeate_flow": duty.normalised_flow(reference),
        "normalised_salt_passage": duty.normalised_salt_passage(reference.permeate_flow, reference.temperature),
        "normalised_pressure_drop": duty.normalised_drop(reference.mean_flow, exponent),
        "expected_feed_pressure": needed + given.get("permeate_pressure", ATMOSPHERE),
        "excess_power": machines.input_power(duty.feed_flow, duty.pressure - needed, wire_to_water(given)),
    }


@adapter("R5 feed-pressure what-if")
def feed_pressure_change(given):
    before, permeate_pressure = duty_of(given), given.get("permeate_pressure", ATMOSPHERE)
    change = given.new_feed_pressure - permeate_pressure, given.area, before.permeability(given.area)
    exponent = given.get("pressure_drop_exponent", membranes.DROP_EXPONENT)
    after, held = (before.settled(*change, hold_recovery=hold, exponent=exponent) for hold in (False, True))
    old, new, new_held = (
        machines.input_power(
            duty.feed_flow, duty.pressure + permeate_pressure - given.suction_pressure, wire_to_water(given)
        )
        for duty in (before, after, held)
    )
    return {
        "power_saving": old - new,
        "new_permeate_flow": after.permeate_flow,
        "new_recovery": after.recovery,
        "new_pressure_drop": after.drop,
        "specific_energy_before": old / before.permeate_flow,
        "specific_energy_after": new / after.permeate_flow,
        "held_recovery_permeate_flow": held.permeate_flow,
        "held_recovery_specific_energy": new_held / held.permeate_flow,
        "held_recovery_outlet_margin": held.outlet_margin,
        "concentrate_hydraulic_power_before": before.concentrate_power(permeate_pressure - ATMOSPHERE),
    }


@adapter("R1 + P2 station totals")
def station_totals(given):
    prefixes = sorted({found[0] for name in given if (found := re.match(r"line\d+_", name))})
    lines = [duty_of(given, prefix) for prefix in prefixes]
    feed, permeate = sum(line.feed_flow for line in lines), sum(line.permeate_flow for line in lines)
    lifts = [(given[f"{p}feed_flow"], given[f"{p}feed_pressure"] - given.suction_pressure) for p in prefixes]
    power = sum(machines.input_power(*lift, wire_to_water(given)) for lift in lifts)
    salt = sum(given[f"{p}permeate_flow"] * given.get(f"{p}permeate_conductivity", nan) for p in prefixes)
    return {
        "feed_flow": feed,
        "permeate_flow": permeate,
        "concentrate_flow": sum(line.concentrate_flow for line in lines),
        "recovery": permeate / feed,
        "blended_permeate_conductivity": salt / permeate,
        "hydraulic_power": sum(machines.hydraulic_power(*lift) for lift in lifts),
        "electrical_power": power,
        "specific_energy": power / permeate,
        "concentrate_hydraulic_power": sum(line.concentrate_power() for line in lines),
    }

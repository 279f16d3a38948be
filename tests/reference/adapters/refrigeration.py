import re

import numpy as np
from reference.harness import Adapters

from utiltwin.physics import exchangers, insulation, machines, pipes
from utiltwin.physics.arrays import find_root
from utiltwin.physics.cooling import chiller, compressor, loads, tank, transfer
from utiltwin.physics.cooling.balance import Side, balance_point
from utiltwin.physics.cooling.cycle import Cycle, saturation_pressure, saturation_temperature
from utiltwin.physics.friction import rough_pipe
from utiltwin.physics.properties import humid_air, water
from utiltwin.physics.properties.refrigerants import refrigerant

adapter = Adapters()
SUBSTANCES = {"C2H5OH": "ethanol", "O2": "oxygen", "CH3COOH": "acetic_acid", "H2O": "water"}


def sides_of(reaction):
    """The coefficient of each formula, among the reactants and among the products."""
    terms = (re.findall(r"(\d*) *([A-Z]\w*)", side) for side in reaction.split("->"))
    return [{formula: int(count or 1) for count, formula in side} for side in terms]


def cycle_of(given, fluid=None, **changes):
    state = {"superheat": 0, "subcooling": 0} | given | changes
    keys = ("evaporating_temperature", "condensing_temperature", "superheat", "subcooling")
    return Cycle.between(fluid or refrigerant(given.refrigerant), *(state[key] for key in keys))


@adapter("L1 reaction load")
def reaction_load(given):
    reactants, products = sides_of(given.reaction)
    if "soda_start" in given:
        soda = given.vessel_volume * (given.soda_start - given.soda_end)
        moles = reactants["Cl2"] / reactants["NaOH"]
        chlorine = loads.reacting_mass(soda, given.soda_molar_mass, given.chlorine_molar_mass, moles)
        heat = loads.reaction_heat(chlorine, given.heat_per_chlorine_mass)
        load = loads.mean_load(heat * given.get("vessels", 1), given.batch_time)
        return {"chlorine_per_vessel": chlorine, "heat_per_vessel": heat, "load": load}
    fractions = given.start_mass_fractions
    mass = loads.mixture_mass(given.batch_volume, [(share, given.densities[name]) for name, share in fractions.items()])
    per_mole = loads.heat_of_reaction(
        *(
            [(count, given.formation_enthalpies[SUBSTANCES[formula]]) for formula, count in side.items()]
            for side in (reactants, products)
        )
    )
    moles = mass * (fractions.ethanol - given.end_ethanol_mass_fraction) / given.ethanol_molar_mass
    heat = loads.reaction_heat(moles, per_mole)
    times = {key.replace("batch_time", "load"): time for key, time in given.items() if key.startswith("batch_time")}
    results = {"batch_mass": mass, "heat_per_mole": per_mole, "ethanol_consumed": moles, "heat_per_batch": heat}
    return results | {name: loads.mean_load(heat, time) for name, time in times.items()}


@adapter("L2 batch cooling")
def batch_cooling(given):
    heat = loads.cooling_heat(
        given.mass,
        given.get("specific_heat", given.get("cp_a")),
        given.start_temperature,
        given.end_temperature,
        linear=given.get("cp_b", 0),
        inverse_square=given.get("cp_c", 0),
    )
    load = loads.mean_load(heat, given.duration, given.get("allowance", 0))
    return {"heat": heat, "load": load, "load_with_margin": loads.design_load([load], given.get("margin", 0))}


@adapter("L3 throughput load")
def throughput_load(given):
    mass, latent = given.pieces_per_cycle * given.piece_mass, given.get("latent_heat", 0)
    heat = loads.cooling_heat(mass, given.specific_heat, given.melt_temperature, given.release_temperature, latent)
    load = loads.mean_load(heat, given.cycle_time)
    return {"heat_per_cycle": heat, "load_per_machine": load, "load": load * given.get("machines", 1)}


@adapter("L4 load roll-up, C1 cycle")
def roll_up(given):
    networks = {key.removesuffix("_loads"): own for key, own in given.items() if key.endswith("_loads")}
    consumers = {name: load for own in networks.values() for name, load in own.items()}
    total = loads.design_load(consumers.values(), given.margin)
    return {
        **{name: loads.design_load(own.values(), given.margin) for name, own in networks.items()},
        **{f"{name}_share": load / sum(consumers.values()) for name, load in consumers.items()},
        "total": total,
        "compressor_shaft_power": cycle_of(given).shaft_power(total, given.isentropic_efficiency),
    }


@adapter("W1 water balance")
def water_balance(given):
    warming = given.get("line_warming_per_leg", 0)
    supply = given.tank_temperature + warming
    if "tank_return" in given:
        outlet = given.tank_return - warming
        return {"useful_rise": outlet - supply, "flow": transfer.water_flow(given.load, supply, outlet)}
    loop = transfer.water_rise(given.acetator_load, given.acetator_loop_flow, given.acetator_loop_inlet)
    flow = transfer.water_flow(given.exchanger_load, supply, given.exchanger_chilled_outlet)
    moulds = given.exchanger_chilled_outlet + warming
    back = moulds + transfer.water_rise(given.mould_load, flow, moulds) + warming
    return {
        "acetator_loop_outlet": given.acetator_loop_inlet + loop,
        "chilled_flow": flow,
        "mould_inlet": moulds,
        "tank_return": back,
        "load_at_tank": transfer.water_heat(flow, given.tank_temperature, back),
    }


def friction_head(given, flow, length, bore):
    density, viscosity = water.density(given.water_temperature), water.viscosity(given.water_temperature)
    return pipes.head(pipes.pipe_drop(flow, length, bore, given.roughness, density, viscosity), density)


@adapter("H1 pipe loss")
def pipe_loss(given):
    path = given.get("pipes", [given])
    losses = {
        f"{pipe.get('name', 'pipe')}_loss": friction_head(
            given, pipe.flow, pipe.straight_length + pipe.get("fittings_equivalent_length", 0), pipe.bore
        )
        for pipe in path
    }
    first, friction, temperature = path[0], sum(losses.values()), given.water_temperature
    velocity = pipes.velocity(first.flow, first.bore)
    reynolds = transfer.tube_reynolds(velocity, first.bore, temperature)
    return losses | {
        "velocity": velocity,
        "reynolds": reynolds,
        "friction_factor": rough_pipe(reynolds, given.roughness / first.bore),
        "friction_head": friction,
        "loss_coefficient": friction / first.flow**2,
        "system_head": given.get("static_head", 0) + friction,
    }


@adapter("H2 pump")
def pump(given):
    density = water.density(given.water_temperature)
    if "curve_flow" not in given:
        loss = friction_head(given, given.flow, given.suction_length, given.suction_bore)
        inlet = given.tank_pressure + pipes.column_pressure(given.water_level - given.pump_inlet_height - loss, density)
        available = machines.npsh_available(inlet, water.vapour_pressure(given.water_temperature), density)
        return {"suction_loss": loss, "npsh_available": available}

    def head(flow, speed=given.speed / given.curve_speed):
        return machines.tabulated_rise(flow, given.curve_flow, given.curve_head, speed)

    def system(flow):
        return given.static_head + given.loss_coefficient * flow**2

    speed, target, last = given.speed / given.curve_speed, given.target_flow, given.curve_flow[-1] * 0.999
    velocities = (pipes.velocity(target, bore) for bore in (given.suction_bore, given.discharge_bore))
    taps = given.discharge_gauge_height - given.suction_gauge_height
    slower = find_root(lambda share: head(target, share) - system(target), target / last, 2 * speed)
    return {
        "shutoff_head": head(0),
        "open_valve_flow": find_root(lambda flow: head(flow) - system(flow), 0, last * speed),
        "head_at_target": head(target),
        "gauge_difference": machines.gauge_rise(head(target), density, *velocities, taps),
        "hydraulic_power": machines.hydraulic_power(target, pipes.column_pressure(head(target), density)),
        "throttling_hydraulic_loss": machines.hydraulic_power(
            target, pipes.column_pressure(head(target) - system(target), density)
        ),
        "speed_without_throttling": slower * given.curve_speed,
    }


@adapter("C1 cycle")
def design_cycle(given):
    cycle, efficiency = cycle_of(given), given.get("isentropic_efficiency", 1)
    return {
        "evaporating_pressure": cycle.suction_pressure,
        "condensing_pressure": cycle.discharge_pressure,
        "pressure_ratio": cycle.pressure_ratio,
        "suction_specific_volume": 1 / cycle.suction_density,
        "refrigerating_effect": cycle.effect,
        "refrigerating_effect_without_subcooling": cycle_of(given, subcooling=0).effect,
        "isentropic_work": cycle.ideal_work,
        "condenser_heat": cycle.rejected_heat(cycle.effect, efficiency),
        "discharge_temperature": cycle.discharge_temperature(efficiency),
        "cop": cycle.cop(efficiency),
        "carnot_cop": chiller.carnot_cop(given.evaporating_temperature, given.condensing_temperature),
    }


@adapter("C2 compressor")
def piston_compressor(given):
    swept = compressor.swept_volume(given.bore, given.stroke, given.speed, given.get("cylinders", 1))
    if "catalogue" not in given:
        cycle, one = cycle_of(given), swept / given.get("cylinders", 1)
        cylinder = compressor.Compressor(one, given.volumetric_efficiency, 0)
        return {
            "mass_flow": cycle.mass_flow(given.cooling_duty),
            "swept_volume_per_cylinder": one,
            "cylinders": given.cooling_duty / cylinder.capacity(cycle),
        }
    fluid = refrigerant(given.refrigerant)
    columns = (
        "evaporating_temperature",
        "condensing_temperature",
        "superheat",
        "subcooling",
        "capacity",
        "shaft_power",
    )
    points = compressor.catalogue_points(fluid, [[row.get(name, 0) for name in columns] for row in given.catalogue])
    volumetric, isentropic = compressor.catalogue_efficiencies(swept, *points)
    machine, design = compressor.Compressor.fit(swept, *points), cycle_of(given.design, fluid)
    return {
        **{f"volumetric_efficiency_{number}": value for number, value in enumerate(volumetric, 1)},
        **{f"isentropic_efficiency_{number}": value for number, value in enumerate(isentropic, 1)},
        "design_volumetric_efficiency": machine.volumetric_efficiency(design),
        "design_capacity": machine.capacity(design),
        "design_shaft_power": design.shaft_power(machine.capacity(design), machine.efficiency),
    }


@adapter("C1 cycle, X1 exchanger")
def condenser_sizing(given):
    cycle, condensing = cycle_of(given), given.condensing_temperature
    duty = cycle.rejected_heat(given.cooling_duty, given.get("isentropic_efficiency", 1))
    mean = exchangers.lmtd(condensing - given.water_inlet, condensing - given.water_outlet)
    return {
        "mass_flow": cycle.mass_flow(given.cooling_duty),
        "duty": duty,
        "lmtd": mean,
        "area": exchangers.area_for_heat(duty, given.overall_coefficient, mean),
        "water_flow": transfer.water_flow(duty, given.water_inlet, given.water_outlet),
    }


@adapter("X2 condenser coefficient")
def condenser_coefficient(given):
    inside = transfer.water_film(given.water_velocity, given.tube_bore, given.mean_water_temperature)
    wall = (given.tube_outside_diameter - given.tube_bore) / 2
    rest = transfer.wall_side_resistance(inside, wall, given.wall_conductivity, given.get("fouling_resistance", 0))
    tubes = given.tube_outside_diameter, given.tubes_per_column
    outside = transfer.condensing_film(
        refrigerant(given.refrigerant), given.condensing_temperature, *tubes, given.lmtd, rest
    )
    overall = exchangers.fouled_coefficient(outside, rest)
    return {"water_film": inside, "condensing_film": outside, "overall_coefficient": overall}


@adapter("X1 exchanger")
def evaporator_sizing(given):
    warm, cold = (water - given.evaporating_temperature for water in (given.water_inlet, given.water_outlet))
    mean = exchangers.lmtd(warm, cold)
    area = exchangers.area_for_heat(given.cooling_duty, given.overall_coefficient, mean)
    conductance = given.overall_coefficient * given.get("installed_area", area)
    mixed = cold / transfer.inlet_resistance(conductance, np.inf, given.water_outlet)
    return {"lmtd": mean, "area": area, "mixed_tank_duty": mixed}


@adapter("V1 expansion valve")
def expansion_valve(given):
    cycle = cycle_of(given)
    drop = transfer.valve_drop(cycle.suction_pressure, cycle.discharge_pressure, sum(given.get("line_losses", ())))
    table = list(zip(given.table_pressure_drop, given.table_capacity, strict=True))
    return {"valve_pressure_drop": drop, "valve_capacity": transfer.valve_capacity(drop, table)}


@adapter("T1 balance point, T3 excess power")
def unit_balance(given):
    machine = compressor.Compressor(
        given.swept_volume,
        given.volumetric_efficiency_intercept,
        given.volumetric_efficiency_slope_per_pressure_ratio,
        given.isentropic_efficiency,
    )
    waters = {
        "evaporator": (np.inf, given.tank_temperature),
        "condenser": (given.condenser_water_flow, given.condenser_water_inlet),
    }

    def settle(fouled=None):
        sides = []
        for name, (flow, temperature) in waters.items():
            coefficient = given[f"fouled_{name}_coefficient" if name == fouled else f"{name}_coefficient"]
            resistance = transfer.inlet_resistance(coefficient * given[f"{name}_area"], flow, temperature)
            sides.append(Side(temperature, resistance))
        return balance_point(refrigerant(given.refrigerant), machine, *sides, given.superheat, given.subcooling)

    units = {"": settle()} | {f"fouled_{n}_": settle(n) for n in waters if f"fouled_{n}_coefficient" in given}
    results = {}
    for prefix, unit in units.items():
        excess = chiller.excess_at_equal_cooling(unit.shaft_power, unit.cooling, units[""].cop)
        figures = vars(unit) | {"capacity": unit.cooling, "cop": unit.cop, "excess_power": excess}
        results |= {prefix + name: value for name, value in figures.items()}
    return results


@adapter("C1 cycle, T3 excess power")
def non_condensables(given):
    fluid, true = refrigerant(given.refrigerant), given.true_condensing_temperature
    healthy, apparent = (
        cycle_of(given, condensing_temperature=true),
        saturation_temperature(fluid, given.discharge_pressure),
    )
    subcooling = given.get("subcooling", 0) + apparent - true
    gassed = cycle_of(given, condensing_temperature=apparent, subcooling=subcooling)
    duty, efficiency = given.cooling_duty, given.isentropic_efficiency
    return {
        "gas_partial_pressure": given.discharge_pressure - saturation_pressure(fluid, true),
        "apparent_condensing_temperature": apparent,
        "healthy_shaft_power": healthy.shaft_power(duty, efficiency),
        "excess_power": chiller.excess_at_equal_cooling(
            gassed.shaft_power(duty, efficiency), duty, healthy.cop(efficiency)
        ),
    }


@adapter("T2 Gordon-Ng")
def gordon_ng(given):
    duty, losses = given.cooling_duty, (given.entropy_generation, given.heat_leak, given.thermal_resistance)
    power = chiller.gordon_ng_power(duty, given.chilled_water_inlet, given.condenser_water_inlet, *losses)
    excess = chiller.excess_at_equal_cooling(given.get("measured_power", np.nan), duty, duty / power)
    return {"expected_power": power, "cop": duty / power, "excess_power": excess}


@adapter("K1 tank")
def tank_cycle(given):
    stored = tank.stored_cooling(given.volume, given.cut_out, given.cut_in)
    return {
        "stored_cooling": stored,
        "off_time": tank.off_time(stored, given.load),
        "on_time": tank.on_time(stored, given.load, given.capacity),
        "run_fraction": tank.run_fraction(given.load, given.capacity),
    }


@adapter("K2 insulation")
def cold_insulation(given):
    cold, air, film = given.water_temperature, given.ambient_temperature, given.outside_film_coefficient
    dew_point, diameter = humid_air.dew_point(air, given.relative_humidity), given.get("pipe_outside_diameter", np.nan)
    flat = insulation.flat_loss(cold, air, given.thickness, given.conductivity, film)
    pipe = insulation.pipe_loss(
        cold, air, diameter, thickness=given.thickness, conductivity=given.conductivity, film=film
    )
    return {
        "dew_point": dew_point,
        "cover_heat_flux": -flat,
        "cover_surface_temperature": insulation.surface_temperature(flat, air, film),
        "cover_minimum_thickness": insulation.flat_thickness_against_condensation(
            cold, air, dew_point, given.conductivity, film
        ),
        "pipe_heat_gain": -pipe,
        "pipe_surface_temperature": insulation.surface_temperature(
            pipe / (np.pi * (diameter + 2 * given.thickness)), air, film
        ),
        "critical_radius": insulation.critical_radius(given.conductivity, film),
    }

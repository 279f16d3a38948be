"""Maps the compressed-air cases onto the product's functions."""

from reference.harness import Adapters

from utiltwin.physics import fittings, friction, network, pipes, restrictions
from utiltwin.physics.air import compression, distribution
from utiltwin.physics.properties import air, humid_air

adapter = Adapters()


def gas_constant(given):
    return given.get("gas_constant", air.GAS_CONSTANT)


def line_density(given):
    return air.ideal_density(given.pressure, given.temperature, gas_constant(given))


def intake(given):
    return given.inlet_pressure, given.inlet_temperature


def rated_mass_flow(given, fad):
    reference = given.fad_reference_pressure, given.fad_reference_temperature
    return compression.free_air_mass_flow(fad, *reference, gas_constant(given))


def smooth_flow(given, pipe):
    velocity = pipes.velocity(pipe.actual_flow, pipe.inner_diameter)
    viscosity = air.sutherland_viscosity(given.temperature)
    reynolds = pipes.reynolds(velocity, pipe.inner_diameter, line_density(given), viscosity)
    return {"velocity": velocity, "reynolds": reynolds, "friction_factor": friction.smooth_pipe(reynolds)}


def straight_drop(given, pipe, law=friction.smooth_pipe):
    size = pipe.length, pipe.inner_diameter, pipe.get("roughness", given.get("roughness", 0))
    viscosity = air.sutherland_viscosity(given.temperature)
    return pipes.pipe_drop(pipe.actual_flow, *size, line_density(given), viscosity, friction=law)


def fitting_drop(given, fitting, k):
    velocity = pipes.velocity(fitting.actual_flow, fitting.inner_diameter)
    return fitting.get("count", 1) * fittings.fitting_drop(k, velocity, line_density(given))


def friction_law(given):
    return friction.smooth_pipe if "smooth" in given.friction.lower() else friction.rough_pipe


def shaft_power(given, machine, discharge_pressure):
    temperatures = given.inlet_temperature, machine.discharge_temperature
    pressure_ratio = discharge_pressure / given.inlet_pressure
    return compression.shaft_power(
        rated_mass_flow(given, machine.fad), *temperatures, pressure_ratio, gas_constant(given)
    )


def specific_energy(given):
    return compression.specific_energy(*intake(given), given.discharge_pressure, given.package_efficiency)


@adapter("flow_conversion")
def flow_conversion(given):
    mass_flow, r = rated_mass_flow(given, given.fad), gas_constant(given)
    return {
        "mass_flow": mass_flow,
        "inlet_flow": compression.actual_flow(mass_flow, *intake(given), r),
        "delivered_flow": compression.actual_flow(mass_flow, given.delivery_pressure, given.delivery_temperature, r),
    }


@adapter("air_properties_ideal")
def air_properties(given):
    density, viscosity = line_density(given), air.sutherland_viscosity(given.temperature)
    return {"density": density, "dynamic_viscosity": viscosity, "kinematic_viscosity": viscosity / density}


@adapter("friction_factor")
def friction_factor(given):
    return {
        "laminar": friction.smooth_pipe(given.reynolds_laminar),
        "blasius": friction.smooth_pipe(given.reynolds_blasius),
        "smooth_explicit": friction.smooth_pipe(given.reynolds_smooth),
        "smooth_implicit": friction.smooth_implicit(given.reynolds_smooth),
    }


@adapter("pipe_smooth")
def pipe_smooth(given):
    return smooth_flow(given, given) | {"pressure_drop": straight_drop(given, given)}


@adapter("pipe_colebrook")
def pipe_colebrook(given):
    state, bore = (given.inlet_pressure, given.temperature), given.inner_diameter
    density = air.density(*state)
    reynolds = pipes.reynolds(pipes.velocity(given.mass_flow / density, bore), bore, density, air.viscosity(*state))
    return {
        "inlet_density": density,
        "reynolds": reynolds,
        "friction_factor": friction.rough_pipe(reynolds, given.roughness / bore),
        "pressure_drop": distribution.pipe_drop(given.mass_flow, *state, given.length, bore, given.roughness),
    }


@adapter("elbow")
def elbow(given):
    flowing, radius_ratio = smooth_flow(given, given), given.bend_radius / given.bend_diameter
    f = flowing["friction_factor"]
    rough = given.get("k_roughness") or fittings.elbow_roughness_factor(given.roughness / given.bend_diameter)
    viscous = given.get("k_reynolds") or fittings.elbow_reynolds_factor(flowing["reynolds"], f)
    k = fittings.elbow_k(given.angle, radius_ratio, f, rough, viscous)
    return {
        "a1": fittings.elbow_angle_factor(given.angle),
        "b1": fittings.elbow_radius_factor(radius_ratio),
        "k_roughness": rough,
        "friction_term": fittings.elbow_friction_k(given.angle, radius_ratio, f),
        "loss_coefficient": k,
        "pressure_drop": fitting_drop(given, given, k),
    }


@adapter("fitting_k")
def fitting_k(given):
    drops = {each.name.replace("-", "_"): fitting_drop(given, each, each.k) for each in given.get("fittings", ())}
    drops |= {name[2:]: fitting_drop(given, given, k) for name, k in given.items() if name.startswith("k_")}
    return drops | {"total": sum(drops.values())}


@adapter("elevation")
def elevation(given):
    return {"pressure_drop": pipes.gas_column_drop(given.rise, given.pressure, line_density(given))}


@adapter("required_pressure_sum")
def required_pressure(given):
    losses = {
        "pipe_loss": sum(straight_drop(given, pipe, friction_law(given)) for pipe in given.segments),
        "fitting_loss": sum(fitting_drop(given, each, each.k) for each in given.get("fittings", ())),
        "treatment_loss": sum(each.get("count", 1) * each.pressure_drop for each in given.get("fixed_losses", ())),
        "height_loss": pipes.gas_column_drop(given.get("rise", 0), given.pressure, line_density(given)),
        "control_band": given.get("control_band", 0),
    }
    return losses | {"required_pressure": distribution.series_pressure(given.service_pressure, losses.values())}


@adapter("network_solve")
def network_solve(given):
    edges = []
    for edge in given.edges:
        name, end = f"segment_{edge.segment}", edge.to
        if edge.get("treatment"):
            rated, end = given.treatment, f"{name}_treatment"
            density = air.ideal_density(rated.rated_pressure, rated.rated_temperature, gas_constant(given))
            rating = rated.rated_mass_flow, rated.rated_drop, rated.flow_exponent, density
            edges.append(network.Resistance(end, end, edge.to, *rating))
        size = edge.length, edge.inner_diameter, given.get("roughness", 0), edge.get("k", 0)
        edges.append(network.Pipe(name, edge["from"], end, *size))
    demands = {node: -flow for node, flow in given.injections.items()} | given.get("demands", {})
    fluid = network.ideal_air(given.temperature, gas_constant(given))
    solved = network.solve(edges, fluid, given.fixed_pressure, demands, friction=friction_law(given))
    highest = max(solved.pressure[node] for node in given.injections)
    return {f"{name}_flow": flow for name, flow in solved.mass_flow.items()} | {
        "highest_compressor_pressure": highest,
        "worst_path_drop": highest - solved.pressure.array.min(),
    }


@adapter("ring_setpoint")
def ring_setpoint(given):
    losses = (unit.pipe_loss + unit.other_loss for unit in given.ring_layout_losses)
    ring = distribution.ring_pressure(given.service_pressure, losses)
    discharge = distribution.series_pressure(ring, [given.station_loss_separate_layout])
    return {"ring_pressure": ring, "discharge_pressure": discharge}


@adapter("ideal_compression")
def ideal_compression(given):
    pressure_ratio, r = given.discharge_pressure / given.inlet_pressure, gas_constant(given)
    outlet = compression.outlet_temperature(given.inlet_temperature, pressure_ratio, given.heat_capacity_ratio)
    return {
        "isothermal_work": compression.isothermal_work(given.inlet_temperature, pressure_ratio, r),
        "isentropic_work": compression.polytropic_work(given.inlet_temperature, outlet, given.heat_capacity_ratio, r),
        "isentropic_temperature": outlet,
    }


@adapter("compressor_polytropic")
def compressor_polytropic(given):
    pressure_ratio = given.discharge_pressure / given.inlet_pressure
    temperatures = given.inlet_temperature, given.discharge_temperature
    exponent = compression.polytropic_exponent(*temperatures, pressure_ratio)
    work = compression.polytropic_work(*temperatures, exponent, gas_constant(given))
    efficiency = compression.polytropic_efficiency(pressure_ratio)
    power = rated_mass_flow(given, given.fad) * work / efficiency
    return {
        "pressure_ratio": pressure_ratio,
        "polytropic_exponent": exponent,
        "polytropic_work": work,
        "effective_efficiency": efficiency,
        "actual_work": work / efficiency,
        "compression_power": power,
        "mechanical_loss": compression.mechanical_loss(power),
        "shaft_power": shaft_power(given, given, given.discharge_pressure),
    }


@adapter("station_total")
def station_total(given):
    machines = [machine for machine in given.machines for _ in range(machine.get("count", 1))]
    flows = [rated_mass_flow(given, machine.fad) for machine in machines]
    totals = {"mass_flow": sum(flows)} | {key: sum(m.get(key, 0) for m in machines) for key in ("fad", "motor_rating")}
    for key in (key for key in machines[0] if key.startswith("discharge_pressure")):
        layout, powers = key.removeprefix("discharge_pressure"), [shaft_power(given, m, m[key]) for m in machines]
        totals[f"shaft_power{layout}"] = sum(powers)
        over = (power > m.get("motor_rating", power) for power, m in zip(powers, machines, strict=True))
        totals[f"machines_over_rating{layout}"] = sum(over)
    if "shaft_power_ring" in totals and "shaft_power_separate" in totals:
        totals["ring_penalty"] = totals["shaft_power_ring"] - totals["shaft_power_separate"]
    if "delivery_pressure" in machines[0]:
        totals["delivered_flow"] = sum(
            compression.actual_flow(flow, m.delivery_pressure, m.delivery_temperature, gas_constant(given))
            for flow, m in zip(flows, machines, strict=True)
        )
        totals["load_fraction"] = given.get("mean_demand_actual", 0) / totals["delivered_flow"]
    return totals


@adapter("compressor_isentropic")
def compressor_isentropic(given):
    mass_flow = compression.free_air_mass_flow(given.fad, *intake(given))
    power = mass_flow * specific_energy(given)
    return {
        "mass_flow": mass_flow,
        "isentropic_work": air.isentropic_work(*intake(given), given.discharge_pressure),
        "electric_power": power,
        "specific_power": power / given.fad,
    }


def pressure_cost(given, excess):
    return compression.excess_pressure_power(given.measured_power, *intake(given), given.discharge_pressure, excess)


@adapter("excess_pressure_power")
def excess_pressure(given):
    return {"excess_power": pressure_cost(given, given.discharge_pressure - given.needed_pressure)}


@adapter("treatment_drop", "treatment_drop + excess_pressure_power")
def treatment_drop(given):
    rating = given.rated_mass_flow, given.rated_drop, given.rated_pressure, given.rated_temperature, given.flow_exponent
    drop = distribution.treatment_drop(given.mass_flow, given.pressure, given.temperature, *rating)
    priced = {"excess_power": pressure_cost(given, given.measured_drop - drop)} if "measured_power" in given else {}
    return {"expected_drop": drop} | priced


@adapter("leak")
def leak(given):
    flows, r = {}, gas_constant(given)
    if "volume" in given:
        fall = (given.start_pressure - given.end_pressure) / given.duration
        flows["decay"] = distribution.storage_flow(given.volume, given.temperature, fall, r)
    if "hole_diameter" in given:
        state = given.hole_pressure, air.ideal_density(given.hole_pressure, given.temperature, r)
        gas = given.heat_capacity_ratio, given.discharge_coefficient
        flows["hole"] = restrictions.orifice_gas_flow(given.hole_diameter, *state, *gas)
    powers = {f"{name}_leak_power": flow * specific_energy(given) for name, flow in flows.items()}
    return {f"{name}_leak_flow": flow for name, flow in flows.items()} | powers


@adapter("load_unload")
def load_unload(given):
    mean, ideal = (
        compression.part_load_power(given.loaded_power, given.load_fraction, idle)
        for idle in (given.unloaded_power_fraction, 0)
    )
    return {"mean_power": mean, "unloaded_excess_power": mean - ideal}


@adapter("compressor_faults")
def compressor_faults(given):
    capacity, energy = compression.free_air_mass_flow(given.fad, *intake(given)), specific_energy(given)
    capacity_ratio = given.measured_mass_flow / capacity
    useful, heat = given.measured_mass_flow * energy, given.measured_power / given.reference_power
    return {
        "capacity_ratio": capacity_ratio,
        "wear_excess_power": compression.lost_capacity_power(given.measured_power, capacity * energy, capacity_ratio),
        "hot_intake_excess_power": compression.hot_intake_power(
            useful, given.inlet_temperature, given.outdoor_temperature
        ),
        "expected_discharge_temperature": compression.air_end_temperature(
            given.inlet_temperature, given.reference_temperature_rise, heat
        ),
    }


@adapter("condensate")
def condensate(given):
    brought = humid_air.humidity_ratio(*intake(given), given.inlet_relative_humidity)
    flow, cooled = given.dry_air_mass_flow, (given.pressure, given.aftercooler_outlet_temperature)
    left = distribution.moisture(*cooled, brought)
    return {
        "aftercooler_condensate": distribution.condensate(flow, brought, *cooled),
        "dryer_condensate": distribution.condensate(flow, left, given.pressure, given.pressure_dew_point),
    }

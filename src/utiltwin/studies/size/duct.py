import math
from typing import Annotated

from utiltwin.physics import dust, friction, pipes
from utiltwin.physics.properties import air
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import AIR_VOLUME_FLOW, BORE, DENSITY, DRAUGHT, FRACTION, LENGTH, NUMBER, TEMPERATURE, VELOCITY


def size(
    sheet: Sheet,
    *,
    flow: Annotated[float, Given(AIR_VOLUME_FLOW, "At 1.01325 bara and 20 degC.")],
    minimum_velocity: Annotated[float, Given(VELOCITY, "That carries the dust; 23 m/s for chips.", "3500 ft/min")],
    length: Annotated[float, Given(LENGTH, "Of straight duct.", "0 m", signed=True)],
    k: Annotated[float, Given(NUMBER, "The sum for its fittings: 0.35 an elbow, 0.5 a branch entry.", 0, signed=True)],
    diameter: Annotated[float | None, Given(BORE, "To check a duct instead of choosing one.", optional=True)],
    roughness: Annotated[float, Given(BORE, "Of the wall.", "0.09 mm")],
    altitude: Annotated[float, Given(LENGTH, "Of the site.", "0 m", signed=True)],
    temperature: Annotated[float, Given(TEMPERATURE, "Of the air.", "20 degC")],
    leak_allowance: Annotated[float, Given(FRACTION, "Added to the flow.", "0 %", signed=True)],
    safety_margin: Annotated[float, Given(FRACTION, "Added to the drop.", "0 %", signed=True)],
) -> None:
    """A dust duct: the widest standard size that still carries the dust, and its drop."""
    if min(length, k, leak_allowance, safety_margin) < 0:
        raise ValueError("length, k, leak allowance and safety margin cannot be negative.")
    pressure = air.site_pressure(altitude)
    density = sheet.step("density", air.ideal_density(pressure, temperature), DENSITY, "p / (r T)")
    viscosity = air.sutherland_viscosity(temperature)
    on_site = dust.actual_flow(flow, pressure, temperature, leak_allowance)
    flow = sheet.step("actual flow", on_site, AIR_VOLUME_FLOW, "Q (1 + leak) (p0 / p) (T / T0)")
    widest = pipes.bore_for_velocity(flow, minimum_velocity)
    sheet.step("largest diameter", widest, BORE, "sqrt(4 Q / (pi v))")
    diameter = diameter or float(pipes.next_smaller_bore(widest))
    if math.isnan(diameter):
        raise ValueError("this flow cannot carry dust in even the smallest standard duct. Give a diameter.")
    sheet.result("diameter", diameter, BORE)
    velocity = sheet.result("velocity", pipes.velocity(flow, diameter), VELOCITY, "Q / A")
    reynolds = sheet.step("Reynolds number", pipes.reynolds(velocity, diameter, density, viscosity), NUMBER)
    sheet.step("friction factor", friction.duct(reynolds, roughness / diameter), NUMBER, "Colebrook")
    sheet.step("velocity pressure", pipes.velocity_pressure(velocity, density), DRAUGHT, "rho v^2 / 2")
    drop = pipes.pipe_drop(flow, length, diameter, roughness, density, viscosity, k, friction.duct)
    total = dust.series_sum([drop], [], safety_margin).total
    sheet.result("drop", total, DRAUGHT, "(1 + margin) (f L/D + K) rho v^2 / 2")
    sheet.result("least flow", dust.transport_flow(minimum_velocity, diameter), AIR_VOLUME_FLOW, "v_min A")
    if velocity < minimum_velocity:
        sheet.notes.append("Dust will settle: the velocity is below the minimum. Choose a narrower duct.")
    if velocity > 1.5 * minimum_velocity:
        sheet.notes.append("The velocity is far above the minimum, which costs power and wears the bends.")
    if pipes.CONSTANT_DENSITY_RANGE.outside(drop / pressure):
        sheet.notes.append(f"{pipes.CONSTANT_DENSITY_RANGE}.")

from typing import Annotated

from utiltwin.physics.water import pump_design as design
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import ANGLE, BORE, FRACTION, LENGTH, NUMBER, SPEED, VELOCITY, VOLUME_FLOW


def size(
    sheet: Sheet,
    *,
    flow: Annotated[float, Given(VOLUME_FLOW, "At best efficiency.")],
    head: Annotated[float, Given(LENGTH, "Over all the pump's stages.")],
    speed: Annotated[float, Given(SPEED, "Of its shaft.")],
    hub_diameter: Annotated[float, Given(BORE, "`size shaft` gives it.")],
    stages: Annotated[float, Given(NUMBER, "Impellers in series.", 1)],
    eye_velocity_coefficient: Annotated[float, Given(NUMBER, "From 0.06 to 0.08.", 0.07)],
    incidence: Annotated[float, Given(ANGLE, "Of the blade to the flow.", "4 deg", signed=True)],
) -> None:
    """A first layout of one radial impeller: its eye, rim, blade angles and number of blades."""
    ns = design.NS_PER_NQ * design.specific_speed(flow, head, speed, stages)
    sheet.step("specific speed ns", ns, NUMBER, "3.65 N Q^0.5 / H^0.75")
    volumetric = sheet.step("volumetric efficiency", design.volumetric_efficiency(ns), FRACTION)
    hydraulic = design.hydraulic_efficiency(design.reduced_diameter(flow, speed))
    sheet.step("hydraulic efficiency", hydraulic, FRACTION)
    inlet = design.impeller_inlet(flow, speed, volumetric, hub_diameter, eye_velocity_coefficient, incidence=incidence)
    outlet = design.impeller_outlet(
        head / stages, speed, hydraulic, inlet.eye_diameter, inlet.eye_velocity, inlet.inlet_blade_angle
    )
    if not outlet.outer_diameter > inlet.eye_diameter:
        raise ValueError("the rim would be smaller than the eye. This duty needs a mixed-flow or axial impeller.")
    sheet.step("eye velocity", inlet.eye_velocity, VELOCITY, "c (Q N^2)^(1/3), with the leakage in Q")
    sheet.step("mean inlet diameter", inlet.mean_inlet_diameter, BORE, "0.8 of the eye")
    sheet.step("inlet blade speed", inlet.inlet_blade_speed, VELOCITY, "omega D / 2")
    sheet.step("theoretical head", outlet.theoretical_head, LENGTH, "stage head / hydraulic efficiency")
    sheet.step("tip speed", outlet.tip_speed, VELOCITY, "sqrt(2 g H)")
    sheet.result("eye diameter", inlet.eye_diameter, BORE, "passes the flow round the hub")
    sheet.result("inlet width", inlet.inlet_width, BORE, "Q / (pi D V)")
    sheet.result("inlet blade angle", inlet.inlet_blade_angle, ANGLE, "flow angle + incidence")
    sheet.result("outer diameter", outlet.outer_diameter, BORE, "2 x tip speed / omega")
    sheet.result("outlet blade angle", outlet.outlet_blade_angle, ANGLE, "relative velocity slowed by 1.1")
    sheet.result("blades", outlet.blades.round(), NUMBER, "Pfleiderer's rule, rounded")
    if design.RADIAL_RANGE.outside(ns):
        sheet.notes.append(f"{design.RADIAL_RANGE}.")

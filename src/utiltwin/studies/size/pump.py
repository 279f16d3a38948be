from typing import Annotated

from utiltwin.physics import machines, pipes
from utiltwin.physics.water import pump_design as design
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import BORE, DENSITY, FRACTION, LENGTH, NUMBER, POWER, SPEED, VOLUME_FLOW


def size(
    sheet: Sheet,
    *,
    flow: Annotated[float, Given(VOLUME_FLOW, "At the duty point.")],
    head: Annotated[float, Given(LENGTH, "Over all its stages.")],
    speed: Annotated[float, Given(SPEED, "Of its shaft.", "2900 rpm")],
    stages: Annotated[float, Given(NUMBER, "Impellers in series.", 1)],
    density: Annotated[float, Given(DENSITY, "Of the liquid.", "1000 kg/m3")],
) -> None:
    """The type, likely efficiency and shaft power of a centrifugal pump for a duty."""
    nq = sheet.step("specific speed nq", design.specific_speed(flow, head, speed, stages), NUMBER, "N Q^0.5 / H^0.75")
    ns = sheet.step("specific speed ns", design.NS_PER_NQ * nq, NUMBER, "3.65 nq")
    diameter = sheet.step("reduced diameter", design.reduced_diameter(flow, speed), BORE, "4.25 (Q/N)^(1/3)")
    hydraulic = design.hydraulic_efficiency(diameter)
    if not diameter > 0.01:
        raise ValueError("the flow is too small for a centrifugal pump at this speed.")
    sheet.step("hydraulic efficiency", hydraulic, FRACTION, "1 - 0.42 / (log10 d - 0.172)^2")
    sheet.step("volumetric efficiency", design.volumetric_efficiency(ns), FRACTION, "1 / (1 + 0.68 ns^(-2/3))")
    sheet.step("mechanical efficiency", design.mechanical_efficiency(ns), FRACTION, "1 / (1 + 820 / ns^2)")
    rise = pipes.column_pressure(head, density)
    sheet.step("hydraulic power", machines.hydraulic_power(flow, rise), POWER, "rho g H Q")
    efficiency = sheet.result("efficiency", design.overall_efficiency(flow, speed, ns), FRACTION, "their product")
    sheet.result("shaft power", machines.input_power(flow, rise, efficiency), POWER, "hydraulic power / efficiency")
    sheet.notes.append(f"The impeller is of the {design.impeller_class(ns)} type.")
    if design.RADIAL_RANGE.outside(ns):
        sheet.notes.append(f"{design.RADIAL_RANGE}. Try another speed or number of stages.")

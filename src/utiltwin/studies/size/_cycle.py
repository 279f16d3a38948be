"""The inputs and first steps that the refrigeration sums share."""

from typing import Annotated

import numpy as np

from utiltwin.physics.cooling.cycle import Cycle
from utiltwin.physics.properties.refrigerants import refrigerant
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import (
    ABSOLUTE_PRESSURE,
    FRACTION,
    MASS_FLOW,
    POWER,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

Fluid = Annotated[str, Given(None, "Such as R717 or R134a.")]
Cooling = Annotated[float, Given(POWER, "The duty of the evaporator.")]
Evaporating = Annotated[float, Given(TEMPERATURE, "Usually 4 to 7 K below the chilled water.")]
Condensing = Annotated[float, Given(TEMPERATURE, "Usually 4 to 7 K above the condenser water.")]
Superheat = Annotated[float, Given(TEMPERATURE_DIFFERENCE, "Of the vapour at the suction.", "0 K")]
Subcooling = Annotated[float, Given(TEMPERATURE_DIFFERENCE, "Of the liquid before the valve.", "0 K")]
Efficiency = Annotated[float, Given(FRACTION, "Of the compressor; 100 % gives the ideal cycle.", "70 %")]


def cycle_steps(
    sheet: Sheet, fluid: str, cooling: float, temperatures: tuple[float, float, float, float], efficiency: float
) -> Cycle:
    """`temperatures` are evaporating, condensing, superheat and subcooling."""
    properties = refrigerant(fluid)
    if temperatures[1] <= temperatures[0]:
        raise ValueError("the condensing temperature must be above the evaporating temperature.")
    if efficiency > 1:
        raise ValueError("--isentropic-efficiency cannot be above 100 %.")
    cycle = Cycle.between(properties, *temperatures)
    if np.isnan(cycle.cop()):
        raise ValueError(f"{properties.temperature_range}.")
    sheet.step("suction pressure", cycle.suction_pressure, ABSOLUTE_PRESSURE, "saturated")
    sheet.step("discharge pressure", cycle.discharge_pressure, ABSOLUTE_PRESSURE, "saturated")
    sheet.step("refrigerating effect", cycle.effect, SPECIFIC_ENERGY, "h1 - h4")
    sheet.step("isentropic work", cycle.ideal_work, SPECIFIC_ENERGY, "h2s - h1")
    sheet.step("mass flow", cycle.mass_flow(cooling), MASS_FLOW, "cooling / effect")
    return cycle

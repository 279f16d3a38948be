import math
from typing import Annotated

from utiltwin.physics.cooling.compressor import RATIO_RANGE, Compressor, swept_volume
from utiltwin.studies.size._cycle import (
    Condensing,
    Cooling,
    Efficiency,
    Evaporating,
    Fluid,
    Subcooling,
    Superheat,
    cycle_steps,
)
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import AIR_VOLUME_FLOW, BORE, FRACTION, NUMBER, POWER, SPEED, TEMPERATURE


def size(
    sheet: Sheet,
    *,
    refrigerant: Fluid,
    cooling: Cooling,
    evaporating_temperature: Evaporating,
    condensing_temperature: Condensing,
    superheat: Superheat,
    subcooling: Subcooling,
    isentropic_efficiency: Efficiency,
    volumetric_efficiency: Annotated[
        float | None, Given(FRACTION, "Else 0.95 - 0.04 x the pressure ratio.", optional=True)
    ],
    bore: Annotated[float | None, Given(BORE, "Of a cylinder, to count them.", optional=True)],
    stroke: Annotated[float | None, Given(BORE, "Of a cylinder, to count them.", optional=True)],
    speed: Annotated[float, Given(SPEED, "Of its shaft.", "1450 rpm")],
) -> None:
    """A single-stage refrigeration compressor: its swept volume, cylinders and shaft power."""
    temperatures = evaporating_temperature, condensing_temperature, superheat, subcooling
    cycle = cycle_steps(sheet, refrigerant, cooling, temperatures, isentropic_efficiency)
    if (bore is None) != (stroke is None):
        raise ValueError("counting cylinders takes both --bore and --stroke.")
    if (volumetric_efficiency or 0) > 1:
        raise ValueError("--volumetric-efficiency cannot be above 100 %.")
    machine = Compressor(1.0) if volumetric_efficiency is None else Compressor(1.0, volumetric_efficiency, 0)
    sheet.step("pressure ratio", cycle.pressure_ratio, NUMBER)
    sheet.step("suction flow", cycle.suction_flow(cooling), AIR_VOLUME_FLOW, "mass flow / density")
    sheet.step("volumetric efficiency", machine.volumetric_efficiency(cycle), FRACTION)
    swept = sheet.result("swept volume", cooling / machine.capacity(cycle), AIR_VOLUME_FLOW, "suction flow / eta_v")
    if bore and stroke and math.isfinite(swept):
        one = sheet.step("swept by one cylinder", swept_volume(bore, stroke, speed), AIR_VOLUME_FLOW, "pi/4 D^2 s n")
        sheet.result("cylinders", math.ceil(sheet.step("cylinders needed", swept / one, NUMBER)), NUMBER, "rounded up")
    sheet.result("shaft power", cycle.shaft_power(cooling, isentropic_efficiency), POWER, "mass flow x work / eta_s")
    sheet.result("COP", cycle.cop(isentropic_efficiency), NUMBER, "cooling / shaft power")
    sheet.result(
        "discharge temperature", cycle.discharge_temperature(isentropic_efficiency), TEMPERATURE, "with no head cooling"
    )
    if RATIO_RANGE.outside(cycle.pressure_ratio):
        sheet.notes.append(f"{RATIO_RANGE}. Ask the maker; above that range, think of two stages.")

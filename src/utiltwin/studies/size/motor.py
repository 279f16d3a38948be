from typing import Annotated

from utiltwin.physics import machines, pipes
from utiltwin.physics.water import pump_design as design
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import DENSITY, FRACTION, LENGTH, NUMBER, POWER, VOLUME_FLOW

_RATINGS_KW = (
    *(0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90),
    *(110, 132, 160, 200, 250, 315, 355, 400, 450, 500, 560, 630, 710, 800, 900, 1000),
)


def size(
    sheet: Sheet,
    *,
    flow: Annotated[float, Given(VOLUME_FLOW, "At the duty point.")],
    head: Annotated[float, Given(LENGTH, "At that flow.")],
    pump_efficiency: Annotated[float, Given(FRACTION, "At that flow; `size pump` estimates it.")],
    density: Annotated[float, Given(DENSITY, "Of the liquid.", "1000 kg/m3")],
    reserve: Annotated[float | None, Given(NUMBER, "Motor over shaft power; else 1.1 to 1.25.", optional=True)],
) -> None:
    """The motor for a pump, with a reserve that is larger for small ones."""
    if pump_efficiency > 1:
        raise ValueError('the pump efficiency is above 100 %. Write it like "75 %".')
    rise = pipes.column_pressure(head, density)
    sheet.step("hydraulic power", machines.hydraulic_power(flow, rise), POWER, "rho g H Q")
    shaft = sheet.step("shaft power", machines.input_power(flow, rise, pump_efficiency), POWER, "over the efficiency")
    reserve = sheet.step("reserve", reserve or design.motor_reserve(shaft), NUMBER)
    power = sheet.result("motor power", shaft * reserve, POWER, "shaft power x reserve")
    if rating := next((kw * 1e3 for kw in _RATINGS_KW if kw * 1e3 >= power), None):
        sheet.result("standard rating", rating, POWER, "the next IEC size")

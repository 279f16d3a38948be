import math
from typing import Annotated, Literal

from utiltwin.physics import dust, pipes
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import AIR_VOLUME_FLOW, AREA, BORE, DENSITY, DRAUGHT, LENGTH, NUMBER, VELOCITY


def size(
    sheet: Sheet,
    *,
    capture_velocity: Annotated[
        float, Given(VELOCITY, "0.5 m/s in still air, 1 for active release, 2.5 for grinding.")
    ],
    distance: Annotated[float, Given(LENGTH, "From the opening to where the dust arises.")],
    opening_diameter: Annotated[float | None, Given(BORE, "Of a round opening.", optional=True)],
    opening_area: Annotated[float | None, Given(AREA, "Of any other opening.", optional=True)],
    rim: Annotated[Literal["plain", "flanged"], Given(None, "A flange saves a quarter of the flow.", "plain")],
    minimum_velocity: Annotated[float, Given(VELOCITY, "That carries the dust in the branch.", "3500 ft/min")],
    k: Annotated[float, Given(NUMBER, "The entry loss; 0.9 for a bare pipe end.", 0.5)],
    density: Annotated[float, Given(DENSITY, "Of the air.", "1.2 kg/m3")],
) -> None:
    """A hood: the flow that captures dust at a distance, the branch that carries it, and the suction it takes."""
    if (opening_diameter is None) == (opening_area is None):
        raise ValueError("give either --opening-diameter or --opening-area.")
    opening = sheet.step("opening area", opening_area or pipes.area(opening_diameter or 0.0), AREA)
    flange = sheet.step("flange factor", dust.FLANGE_FACTOR if rim == "flanged" else 1.0, NUMBER)
    flow = dust.capture_flow(capture_velocity, distance, opening, flange)
    sheet.result("flow", flow, AIR_VOLUME_FLOW, "flange factor x v (10 X^2 + A)")
    widest = sheet.step("largest branch", pipes.bore_for_velocity(flow, minimum_velocity), BORE, "sqrt(4 Q / (pi v))")
    if math.isnan(branch := float(pipes.next_smaller_bore(widest))):
        branch = widest
        sheet.notes.append("The branch is narrower than any standard duct.")
    sheet.result("branch diameter", branch, BORE)
    sheet.result("branch velocity", pipes.velocity(flow, branch), VELOCITY, "Q / A")
    sheet.result("suction", dust.suction(flow, branch, k, density), DRAUGHT, "(1 + K) rho v^2 / 2")
    if dust.CAPTURE_RANGE.outside(distance / math.sqrt(4 * opening / math.pi)):
        sheet.notes.append(f"{dust.CAPTURE_RANGE}. Bring the hood closer.")

from collections.abc import Callable
from typing import Annotated, Literal

from utiltwin.physics import pipes
from utiltwin.physics.air import distribution
from utiltwin.physics.arrays import Array, Number, as_array
from utiltwin.physics.properties import air, water
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import (
    AIR_FLOW,
    BORE,
    DENSITY,
    LENGTH,
    MASS_FLOW,
    NUMBER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    VELOCITY,
    VOLUME_FLOW,
    to_si,
)

_USUAL_LIMITS = {"air": (10.0, 0.1e5), "water": (2.0, 0.5e5)}  # m/s and Pa


def size(
    sheet: Sheet,
    *,
    fluid: Annotated[Literal["air", "water"], Given(None, "What it carries.", "air")],
    flow: Annotated[str, Given(None, 'Such as "948 m3/h FAD" or "1100 kg/h" of air, or "40 m3/h" of water.')],
    length: Annotated[float, Given(LENGTH, "Of the pipe.")],
    pressure: Annotated[float | None, Given(PRESSURE, "At the inlet, for air.", optional=True)],
    temperature: Annotated[float, Given(TEMPERATURE, "Of the fluid.", "20 degC")],
    max_velocity: Annotated[float | None, Given(VELOCITY, "Else 10 m/s for air, 2 m/s for water.", optional=True)],
    max_drop: Annotated[
        float | None, Given(PRESSURE_DIFFERENCE, "Else 0.1 bar for air, 0.5 for water.", optional=True)
    ],
    roughness: Annotated[float, Given(BORE, "Of the wall.", "0.045 mm")],
    k: Annotated[float, Given(NUMBER, "The sum of the fittings' loss coefficients.", 0)],
) -> None:
    """A compressed-air or water pipe: the smallest steel bore that keeps within a velocity and a pressure drop."""
    drop_in: Callable[[Number], Array]
    if fluid == "air":
        if pressure is None:
            raise ValueError('air needs --pressure, such as "7 barg".')
        mass_flow, density = to_si(flow, AIR_FLOW), float(air.density(pressure, temperature))
        volume_flow = mass_flow / density

        def drop_in(bore: Number) -> Array:
            return distribution.pipe_drop(mass_flow, pressure, temperature, length, bore, roughness, k)
    else:
        volume_flow, density = to_si(flow, VOLUME_FLOW), float(water.density(temperature))

        def drop_in(bore: Number) -> Array:
            return pipes.pipe_drop(volume_flow, length, bore, roughness, density, water.viscosity(temperature), k)

    if not volume_flow > 0:
        raise ValueError(f"--flow must be above zero, and the {fluid} at a possible temperature.")
    usual_velocity, usual_drop = _USUAL_LIMITS[fluid]
    max_velocity = sheet.step("highest velocity", max_velocity or usual_velocity, VELOCITY)
    max_drop = sheet.step("highest drop", max_drop or usual_drop, PRESSURE_DIFFERENCE)
    sheet.step("density", density, DENSITY)
    sheet.step("mass flow", volume_flow * density, MASS_FLOW)
    sheet.step("flow in the pipe", volume_flow, VOLUME_FLOW)
    least = sheet.step(
        "bore for the velocity", pipes.bore_for_velocity(volume_flow, max_velocity), BORE, "4 Q / (pi D^2)"
    )
    bores = as_array(pipes.STEEL_PIPE_BORES)
    wide_enough = bores[drop_in(bores) <= max_drop]
    if not len(wide_enough) or least > bores[-1]:
        raise ValueError("no listed steel pipe is wide enough. Allow more, or share the flow between pipes.")
    for_drop = sheet.step("steel bore for the drop", wide_enough[0], BORE, "(f L/D + K) rho v^2/2, Colebrook")
    bore = sheet.result("bore", pipes.next_larger_bore(max(least, for_drop)), BORE, "the next steel pipe")
    sheet.result("velocity", pipes.velocity(volume_flow, bore), VELOCITY)
    sheet.result("drop", drop_in(bore), PRESSURE_DIFFERENCE)

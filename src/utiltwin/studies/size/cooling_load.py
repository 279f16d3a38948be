from typing import Annotated

from utiltwin.physics.cooling import loads, transfer
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import (
    DURATION,
    ENERGY,
    FRACTION,
    HEAT_CAPACITY,
    MASS,
    NUMBER,
    POWER,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    VOLUME_FLOW,
)


def size(
    sheet: Sheet,
    *,
    mass: Annotated[float, Given(MASS, "Of the reactant consumed, of the batch, or of the pieces of one cycle.")],
    duration: Annotated[float, Given(DURATION, "Of the batch or the cycle.")],
    heat_of_reaction: Annotated[float | None, Given(SPECIFIC_ENERGY, "For each kg, of a reaction.", optional=True)],
    specific_heat: Annotated[float | None, Given(HEAT_CAPACITY, "Of what is cooled.", optional=True)],
    start_temperature: Annotated[float | None, Given(TEMPERATURE, "Of what is cooled.", optional=True)],
    end_temperature: Annotated[float | None, Given(TEMPERATURE, "To which it is cooled.", optional=True)],
    latent_heat: Annotated[float, Given(SPECIFIC_ENERGY, "Of setting or crystallising.", "0 kJ/kg")],
    count: Annotated[float, Given(NUMBER, "How many such vessels or machines run together.", 1)],
    margin: Annotated[float, Given(FRACTION, "Added to the load.", "10 %", signed=True)],
    water_inlet: Annotated[float, Given(TEMPERATURE, "Of the chilled water.", "7 degC")],
    water_outlet: Annotated[float, Given(TEMPERATURE, "Of the chilled water.", "12 degC")],
) -> None:
    """The mean cooling load of a reaction, a batch or a throughput of pieces, and the chilled water that carries it."""
    heat, given = 0.0, (specific_heat, start_temperature, end_temperature)
    if heat_of_reaction is not None:
        heat += sheet.step("heat of the reaction", loads.reaction_heat(mass, heat_of_reaction), ENERGY, "m (-dH)")
    if specific_heat is not None and start_temperature is not None and end_temperature is not None:
        if end_temperature >= start_temperature:
            raise ValueError("--end-temperature must be below --start-temperature.")
        cooled = loads.cooling_heat(mass, specific_heat, start_temperature, end_temperature, latent_heat)
        heat += sheet.step("heat of cooling", cooled, ENERGY, "m (cp dT + latent heat)")
    elif any(given) or not heat:
        raise ValueError(
            "give --heat-of-reaction, or all of --specific-heat, --start-temperature and --end-temperature."
        )
    if water_outlet <= water_inlet or margin < 0:
        raise ValueError("--water-outlet must be above --water-inlet, and --margin cannot be negative.")
    mean = sheet.step("mean load", loads.mean_load(heat * count, duration), POWER, "count x heat / duration")
    load = sheet.result("design load", loads.design_load([mean], margin), POWER, "with the margin")
    sheet.result("water flow", transfer.water_flow(load, water_inlet, water_outlet), VOLUME_FLOW, "Q / (rho cp dT)")
    sheet.notes.append("This is the mean over the batch or cycle. Its peak is higher.")

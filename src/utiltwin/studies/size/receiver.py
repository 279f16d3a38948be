from typing import Annotated

from utiltwin.physics.air import distribution
from utiltwin.studies.size.sheet import Given, Sheet
from utiltwin.units import AIR_FLOW, DURATION, MASS, PRESSURE_DIFFERENCE, TEMPERATURE, VOLUME


def size(
    sheet: Sheet,
    *,
    flow: Annotated[float, Given(AIR_FLOW, 'Of the compressor that loads and unloads, such as "948 m3/h FAD".')],
    band: Annotated[float, Given(PRESSURE_DIFFERENCE, "From loading to unloading.", "0.5 bar")],
    cycle: Annotated[float, Given(DURATION, "The shortest time from one loading to the next.", "60 s")],
    temperature: Annotated[float, Given(TEMPERATURE, "Of the stored air.", "30 degC")],
    peak_flow: Annotated[float | None, Given(AIR_FLOW, "A short demand above that flow.", optional=True)],
    peak_duration: Annotated[float | None, Given(DURATION, "How long it lasts.", optional=True)],
    peak_fall: Annotated[
        float | None, Given(PRESSURE_DIFFERENCE, "The fall it may cause; else the band.", optional=True)
    ],
) -> None:
    """An air receiver, large enough to keep a compressor from short cycling and to ride through a peak."""
    if (peak_flow is None) != (peak_duration is None):
        raise ValueError("a peak needs both --peak-flow and --peak-duration.")
    swing = sheet.step("air stored in a cycle", flow * cycle / 4, MASS, "flow x cycle / 4; half load cycles fastest")
    volume = distribution.storage_volume(swing, temperature, band)
    volumes = [sheet.step("volume for cycling", volume, VOLUME, "m r T / band")]
    if peak_flow is not None and peak_duration is not None:
        lacking = max(peak_flow - flow, 0) * peak_duration
        sheet.step("air lacking in the peak", lacking, MASS, "(peak flow - flow) x duration")
        volume = distribution.storage_volume(lacking, temperature, peak_fall or band)
        volumes.append(sheet.step("volume for the peak", volume, VOLUME, "m r T / fall"))
    sheet.result("volume", max(volumes), VOLUME)
    sheet.notes.append("The mains count towards this volume if little pressure is lost on the way to them.")

"""A whole site that is quick to start: the compressor plant on Modbus alone, and what its daemon has stored."""

import re
import time

from support.compressor_plant import HEALTHY, PLANT
from utiltwin.store import StoreReader


def site(plc, name="Sugar works", kw=102.0, unit=1):
    """Its plant file. Sites can share a PLC, each on a `unit` of its own."""
    plc.set(0, kw, type="float32", unit=unit)
    plc.set(10, 0b11, unit=unit)
    return (
        re.sub(r"  scada:\n(    .*\n)+", "", PLANT)
        .replace("header_pressure", f"{HEALTHY['header_pressure']} barg")
        .replace("tcp://127.0.0.1:5020", f"{plc.url}\n    unit_id: {unit}")
        .replace("Sugar works", name)
    )


def stored_ticks(daemon):
    """Their times, in ms."""
    chunks = StoreReader(daemon.folder / "data").rows(["c1_power"], 0, time.time())
    return [round(moment * 1000) for chunk in chunks for moment in chunk.time.tolist()]

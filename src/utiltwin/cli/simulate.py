import asyncio
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from utiltwin.cli.printing import PlantArgument, note, progress
from utiltwin.plant import InputError, load_plant
from utiltwin.plant.times import parse_duration, parse_time
from utiltwin.simulator.engine import Injection, Simulator

_MOST_ROWS = 50_000_000


def command(
    plant_file: PlantArgument,
    out: Annotated[Path | None, typer.Option(metavar="LOG.csv", help="Write a log.")] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Serve live values at the sources' loopback URLs.")] = False,
    duration: Annotated[str, typer.Option(help="Of the log.")] = "1 d",
    step: Annotated[str, typer.Option(help="Between its rows.")] = "1 min",
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="Its first row.")] = "2026-01-05",
    faults: Annotated[
        list[str] | None,
        typer.Option("--fault", metavar="ASSET.FAULT[@DELAY]", help='Switch a fault on, such as "f1.clogged@6 h".'),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same log.")] = 0,
    list_faults: Annotated[bool, typer.Option("--list-faults", help="List the faults, and stop.")] = False,
) -> None:
    """Simulate a plant: write a log of it, or serve it over Modbus and OPC UA."""
    plant = load_plant(plant_file, offline=True)
    simulator = Simulator(plant, seed)
    if list_faults:
        print("\n".join(".".join(fault) for fault in simulator.faults()))
        return
    if bool(out) == serve:
        raise InputError("Say what to do: --out LOG.csv writes a log, --serve serves live values.")
    first = time.time() if serve else parse_time(start, plant.site.zone, "--from")
    for fault in faults or ():
        name, _, delay = fault.partition("@")
        asset, _, what = name.rpartition(".")
        simulator.inject(Injection(asset, what, first + (parse_duration(delay, "--fault") if delay else 0)))
    if out is None:
        from utiltwin.simulator.serving import serve_plant

        note("Serving a simulated plant. Stop it with Ctrl-C.")
        with suppress(KeyboardInterrupt):
            asyncio.run(serve_plant(simulator))
        return
    from utiltwin.simulator.logfile import write_log

    length, every = parse_duration(duration, "--duration"), parse_duration(step, "--step")
    if length / every > _MOST_ROWS:
        raise InputError(f"--duration and --step give more than {_MOST_ROWS:,} rows. Shorten it or lengthen the step.")
    with progress("Simulating") as tell:
        write_log(simulator, first + np.arange(0, length, every), out, tell)
    note(f"Wrote {out}.")

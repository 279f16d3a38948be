from pathlib import Path
from typing import Annotated

import typer

from utiltwin.cli.printing import PlantArgument, check_output, note
from utiltwin.plant import load_plant
from utiltwin.plant.times import parse_time
from utiltwin.store import StoreReader
from utiltwin.studies.report.energy import energy_report


def command(
    plant_file: PlantArgument,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write it.")],
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="A week before --to by default.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="The newest data by default.")] = None,
) -> None:
    """Write an energy report from the store, as one HTML file. For a log, use `replay --report`."""
    plant = load_plant(plant_file, offline=True)
    history = StoreReader(plant.store.path, plant.site.atmosphere)
    check_output("--out", out, *plant.files, history.file)
    first = parse_time(start, plant.site.zone, "--from") if start else None
    last = parse_time(end, plant.site.zone, "--to", end=True) if end else None
    out.write_text(energy_report(plant, history, first, last), encoding="utf-8")
    note(f"Wrote {out}.")

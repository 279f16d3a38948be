from pathlib import Path
from typing import Annotated

import typer

from utiltwin.cli.printing import JsonFlag, PlantArgument, print_json
from utiltwin.plant import InputError, Plant, load_plant
from utiltwin.store import StoreReader


def command(
    plant_file: PlantArgument,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the copy goes. It must not hold a store yet.")],
    as_json: JsonFlag = False,
) -> None:
    """Copy the store as it stands at one instant, also while the daemon runs. The copy is a store itself."""
    if out.is_file():
        raise InputError(f"--out: {out} is a file. Name a folder.")
    copy = open_store(load_plant(plant_file, offline=True)).backup(out)
    size = copy.stat().st_size
    if as_json:
        print_json({"file": str(copy), "bytes": size})
    else:
        print(f"Wrote {copy} ({size / 1e6:,.1f} MB). To restore it, stop the daemon and set store.path to {out}.")


def open_store(plant: Plant) -> StoreReader:
    reader = StoreReader(plant.store.path, plant.site.atmosphere)
    if not reader.file.exists():
        raise InputError(f'There is no store in {plant.store.path} yet. "utiltwin run" makes it; or check store.path.')
    return reader

"""How well utiltwin does on public logs of real equipment and on its simulator, through its installed commands.

python -m benchmarks.accuracy DATA_FOLDER [--only ROW]... [--json]

docs/accuracy.md says where the logs come from and how each figure is defined.
"""

import argparse
import json
import os
import sys
import tempfile
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from benchmarks.accuracy.rig import REPOSITORY, AbsentData, Figure, Run

# Each is a module of this package with `measure(run) -> list[Figure]`.
ROWS = ("skab-pump", "chiller-singapore", "boiler-ubc", "ro-wrd", "dust-filter-hse", "simulated")
USUAL_DATA = Path(os.environ.get("UTILTWIN_DATA", REPOSITORY.parent / "shared" / "data"))


def measure(row: str, data: Path) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        module = import_module(f"benchmarks.accuracy.{row.replace('-', '_')}")
        figures: list[Figure] = module.measure(Run(row, data / row, Path(folder)))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=USUAL_DATA, help="holds a folder for each log")
    parser.add_argument("--only", action="append", choices=ROWS, metavar="ROW")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    results, absent = {}, []
    for row in arguments.only or ROWS:
        try:
            results[row] = measure(row, arguments.data)
        except AbsentData as error:
            absent.append(str(error))
    if arguments.json:
        print(json.dumps({row: [asdict(figure) for figure in figures] for row, figures in results.items()}, indent=2))
    else:
        print("| Log | Figure | Reached | Goal | Met |\n|---|---|---|---|---|")
        for row, figures in results.items():
            for figure in figures:
                met = {True: "yes", False: "**no**", None: ""}[figure.met]
                print(f"| {row} | {figure.name} | {figure.shown} | {figure.goal} | {met} |")
    if absent:
        sys.exit("\n".join(absent))


if __name__ == "__main__":
    main()

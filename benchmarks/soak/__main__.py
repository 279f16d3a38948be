"""python -m benchmarks.soak [month] [outages] [kills]: exits with 1 if anything grew or was lost."""

import argparse
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = {"month": "days", "outages": "minutes", "kills": "rounds"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="by default all three")
    parser.add_argument("--days", type=int, default=30, help="simulated, for `month`")
    parser.add_argument("--minutes", type=float, default=30, help="real, for `outages`; its warm-up needs 20 or more")
    parser.add_argument("--rounds", type=int, default=50, help="for `kills`")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the logs and stores")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"{', '.join(unknown)}: the parts are {', '.join(PARTS)}")
    failed = False
    with tempfile.TemporaryDirectory(prefix="soak-") as scratch:
        for part in options.parts or PARTS:
            length, folder = getattr(options, PARTS[part]), (options.keep or Path(scratch)).resolve() / part
            print(f"{part}: {length:g} {PARTS[part]}, seed {options.seed}", flush=True)
            folder.mkdir(parents=True)
            for found, passed in import_module(f"benchmarks.soak.{part}").run(folder, length, options.seed):
                print(f"  {'ok  ' if passed else 'FAIL'} {found}", flush=True)
                failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

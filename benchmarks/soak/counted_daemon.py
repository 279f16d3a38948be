"""`utiltwin run PLANT`, which also keeps its number of asyncio tasks in the file `tasks`."""

import asyncio
import sys
from pathlib import Path

from utiltwin.daemon.logs import start_logging
from utiltwin.daemon.monitor import Monitor
from utiltwin.daemon.run import run_daemon
from utiltwin.plant import load_plant


async def main(plant_file: Path) -> None:
    daemon = asyncio.create_task(run_daemon(Monitor(load_plant(plant_file))))
    while not daemon.done():
        Path("tasks.new").write_text(str(len(asyncio.all_tasks())))
        Path("tasks.new").replace("tasks")
        await asyncio.wait([daemon], timeout=1)
    await daemon


if __name__ == "__main__":
    start_logging()
    asyncio.run(main(Path(sys.argv[1])))

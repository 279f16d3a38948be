"""Ten times the points and assets, beside the 10,000-point run."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.speed.modbus import ROUND, memory_row
from benchmarks.speed.rig import kept_up, modbus_server, pace, utiltwin
from benchmarks.speed.site import Site
from benchmarks.speed.table import Row

_MOST_TIMES = 11


def measure(folder: Path, rounds: int) -> list[Row]:
    sites = Site(), Site(scale=10)
    starts: tuple[list[float], ...] = [], []
    with ExitStack() as stack:
        servers = [stack.enter_context(modbus_server(site, folder / f"server{n}")) for n, site in enumerate(sites)]
        plants = [partial(site.on_modbus, server.url) for site, server in zip(sites, servers, strict=True)]
        for number in range(rounds):
            running = []
            with ExitStack() as daemons:
                for size, plant in enumerate(plants):
                    running.append(daemons.enter_context(utiltwin(plant, folder / f"daemon{number}-{size}")))
                    starts[size].append(running[-1].start_up)
                if number == rounds - 1:  # the last pair goes on for one round
                    small, large = running
                    large.race([small.contestant], 1, ROUND)
                    small.verify(len(sites[0].points))
                    evidence = large.verify(len(sites[1].points))
    points = len(sites[1].points)
    base, load = (ours.contestant.per("cpu_s", "s") for ours in (small, large))
    quick, slow = map(median, starts)
    return [
        Row(
            f"Whole path: {points:,} Modbus points a second, {len(sites[1].assets):,} assets",
            f"{100 * load:.0f} % of a core, {pace(evidence)}",
            f"the 10,000-point run: {100 * base:.1f} %",
            f"{load / base:.1f} times",
            f"at most {_MOST_TIMES} times; no tick skipped",
            load / base <= _MOST_TIMES and kept_up(evidence),
            {"ours": load, "peer": base, "ratio": load / base} | evidence,
        ),
        Row(
            f"Start-up at {points:,} points",
            f"{slow:.1f} s",
            f"the 10,000-point run: {quick:.1f} s",
            f"{slow / quick:.1f} times",
            f"at most {_MOST_TIMES} times",
            slow / quick <= _MOST_TIMES,
            {"ours": slow, "peer": quick, "ratio": slow / quick},
        ),
        memory_row(points, large.contestant.peak_mb, 500),
    ]

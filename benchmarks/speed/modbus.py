"""The whole path at 10,000 Modbus points a second, beside a gateway and a bare loop, and its memory."""

import json
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import asdict
from functools import partial
from pathlib import Path

from support.paths import ROOT

from benchmarks.speed import gateway
from benchmarks.speed.rig import Contestant, bare_peer, kept_up, modbus_server, pace, utiltwin
from benchmarks.speed.site import POINTS_PER_DEVICE, Site
from benchmarks.speed.table import Row, require

ROUND = 60
"""Seconds. The store packs its ticks once a minute, and a shorter round could leave that out."""
_GATEWAY = f"thingsboard-gateway {gateway.VERSION}"


def measure(folder: Path, rounds: int) -> list[Row]:
    try:
        isolated = gateway.prepare()
    except gateway.Unavailable as why:
        return [Row("Whole path, Modbus", beside=_GATEWAY, result=str(why)), *_rows(folder, rounds, with_gateway=False)]
    command = [*isolated, sys.executable, "-m", __name__, str(folder), str(rounds)]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
    require(done.returncode == 0, "the run in the network namespace failed; its error is printed above")
    return [Row(**row) for row in json.loads(done.stdout)]


def _rows(folder: Path, rounds: int, *, with_gateway: bool) -> list[Row]:
    site = Site()
    points, units = len(site.points), len(site.points) // POINTS_PER_DEVICE
    with ExitStack() as stack:
        server = stack.enter_context(modbus_server(site, folder / "server"))
        ours = stack.enter_context(utiltwin(partial(site.on_modbus, server.url), folder / "daemon"))
        peers = [stack.enter_context(bare_peer("bare_modbus.py", server.port, units, POINTS_PER_DEVICE))]
        if with_gateway:
            peers.append(stack.enter_context(gateway.running(server.port, units, folder / "gateway")))
        ours.race(peers, rounds, ROUND)
        evidence = ours.verify(points)
    rate, memory = ours.contestant.per("values", "cpu_s"), ours.contestant.peak_mb
    said = f"{rate:,.0f} points per CPU-second, {pace(evidence)}"

    def beside(work: str, name: str, peer: Contestant, least: float, target: str) -> Row:
        theirs = peer.per("values", "cpu_s")
        figures = {"ours": rate, "peer": theirs, "ratio": rate / theirs, "peer_rounds": peer.rounds} | evidence
        reached = rate / theirs >= least and kept_up(evidence)
        result = f"{rate / theirs:.1f} times" if least > 1 else f"{100 * rate / theirs:.0f} %"
        return Row(work, said, f"{name}: {theirs:,.0f}", result, target, reached, figures)

    work = f"Whole path: {points:,} Modbus points a second, {len(site.assets):,} assets"
    rows = [
        beside(work, "a bare pymodbus block-read loop", peers[0], 0.4, "40 %"),
        memory_row(points, memory, 250),
    ]
    if with_gateway:
        require(peers[1].per("changes", "values") > 0.5, "the gateway's values do not change")
        rows.insert(0, beside(work, _GATEWAY, peers[1], 5, "5 times; aim for 10"))
    return rows


def memory_row(points: int, peak: float, most: int) -> Row:
    said = f"{peak:.0f} MB"
    return Row(f"Resident memory at {points:,} points", said, "", said, f"{most} MB", peak <= most, {"peak_mb": peak})


if __name__ == "__main__":  # inside the namespace
    print(json.dumps([asdict(row) for row in _rows(Path(sys.argv[1]), int(sys.argv[2]), with_gateway=True)]))

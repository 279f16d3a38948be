"""The whole path at 10,000 OPC UA changes a second, beside a bare subscription."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support.node_opcua import PACKAGE
from support.process import ServerProcess, program
from support.waiting import free_port

from benchmarks.speed.rig import PEERS, bare_peer, kept_up, pace, utiltwin
from benchmarks.speed.site import Site, node
from benchmarks.speed.table import Row, require

CHANGES = 10_000
_SECONDS_PLAYED = 600
_ROUND = 20  # seconds; beside the decoding of OPC UA, the store's packing once a minute is below 1 %


@contextmanager
def _server(folder: Path, name: str) -> Iterator[str]:
    modules, port = PACKAGE / "node_modules", free_port()
    if not (modules / "node-opcua").exists():
        pytest.skip(f"node-opcua is not installed in {PACKAGE.name}/")
    command = [program("node"), PEERS / "opcua_server.js", port, folder / "values", folder / "names"]
    with ServerProcess(
        command, port, folder / name, {"NODE_PATH": str(modules), "XDG_CONFIG_HOME": str(folder / name)}
    ):
        yield f"opc.tcp://127.0.0.1:{port}"


def measure(folder: Path, rounds: int) -> list[Row]:
    site = Site(points=CHANGES)
    steady = int((site.values(0) == site.values(1)).sum())  # flags, set points and stopped machines send nothing
    site = Site(points=CHANGES + steady)
    names = [node(index) for index in range(len(site.points))]
    (folder / "names").write_text("\n".join(names))
    np.array([site.values(second) for second in range(_SECONDS_PLAYED)], np.float32).tofile(folder / "values")
    with (
        _server(folder, "our-server") as our_url,  # one each, since one cannot serve twice this rate
        _server(folder, "their-server") as their_url,
        utiltwin(partial(site.on_opcua, our_url), folder / "daemon") as ours,
        bare_peer("bare_opcua.py", their_url, folder / "names") as peer,
    ):
        ours.race([peer], rounds, _ROUND)
        evidence = ours.verify(len(names))
    slowest = min(contestant.per("changes", "s") for contestant in (ours.contestant, peer))
    require(slowest > 0.8 * CHANGES, f"a server sent only {slowest:,.0f} changes a second")
    rate, theirs = ours.contestant.per("changes", "cpu_s"), peer.per("changes", "cpu_s")
    row = Row(
        f"Whole path: {CHANGES:,} OPC UA changes a second ({slowest:,.0f} came), {len(site.assets):,} assets",
        f"{rate:,.0f} changes per CPU-second, {pace(evidence)}",
        f"a bare asyncua subscription: {theirs:,.0f}",
        f"{100 * rate / theirs:.0f} %",
        "70 %",
        rate / theirs >= 0.7 and kept_up(evidence),
        {"ours": rate, "peer": theirs, "ratio": rate / theirs, "peer_rounds": peer.rounds} | evidence,
    )
    return [row]

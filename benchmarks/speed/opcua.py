"""The whole path at 10,000 OPC UA changes a second, beside a bare subscription."""

from functools import partial
from pathlib import Path

from support.node_opcua import NodeOpcUa

from benchmarks.speed.rig import bare_peer, every_second, utiltwin
from benchmarks.speed.site import Site, node
from benchmarks.speed.table import Row, require

CHANGES = 10_000
_ROUND = 20  # seconds; beside the decoding of OPC UA, the store's packing once a minute is below 1 %


def measure(folder: Path, rounds: int) -> list[Row]:
    site = Site(points=CHANGES)
    steady = int((site.values(0) == site.values(1)).sum())  # flags, set points and stopped machines send nothing
    site = Site(points=CHANGES + steady)
    names = [node(index) for index in range(len(site.points))]
    (folder / "nodes").write_text("\n".join(f"ns=2;s={name}" for name in names))

    def values(second: int) -> dict[str, float]:
        return dict(zip(names, site.values(second).tolist(), strict=True))

    with (
        NodeOpcUa(folder / "server", values(0)) as server,
        every_second(lambda second: server.update(values(second))),
        utiltwin(partial(site.on_opcua, server.url), folder / "daemon") as ours,
        bare_peer("bare_opcua.py", server.url, folder / "nodes") as peer,
    ):
        ours.race([peer], rounds, _ROUND)
        evidence = ours.verify(len(names))
    require(peer.per("changes", "s") > 0.8 * CHANGES, "the server did not keep up")
    rate, theirs = ours.contestant.per("changes", "cpu_s"), peer.per("changes", "cpu_s")
    row = Row(
        f"Whole path: {CHANGES:,} OPC UA changes a second, {len(site.assets):,} assets",
        f"{rate:,.0f} changes per CPU-second, {evidence['skipped_ticks']} ticks skipped",
        f"a bare asyncua subscription: {theirs:,.0f}",
        f"{100 * rate / theirs:.0f} %",
        "70 %",
        rate / theirs >= 0.7 and not evidence["skipped_ticks"],
        {"ours": rate, "peer": theirs, "ratio": rate / theirs, "peer_rounds": peer.rounds} | evidence,
    )
    return [row]

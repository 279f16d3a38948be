"""The network solver beside pandapipes."""

from pathlib import Path

from benchmarks import network
from benchmarks.speed.table import Row, require


def measure(folder: Path, rounds: int) -> list[Row]:
    rows = []
    for fluid in network.DEMANDS:
        found = network.mesh(fluid, 3 * rounds)
        require(found["flow_difference_over_largest_flow"] < 0.01, "the two programs disagree on the flows")
        peer = f"pandapipes{'' if found['pandapipes_has_numba'] else ' without numba'}: {found['pandapipes_ms']:.1f} ms"
        said = f"{found['utiltwin_ms']:.1f} ms", peer, f"{found['times_faster']:.1f} times as fast"
        work = f"A mesh of {found['pipes']:,} {fluid} pipes"
        rows.append(Row(work, *said, "at least as fast", found["times_faster"] >= 1, found))
    return rows

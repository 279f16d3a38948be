"""Time a 1,000-pipe mesh against pandapipes, and a batch of moments of a small network.

Both programs start cold on a network that is already described, with Colebrook friction and their own default
tolerances. Rounds alternate between them, and each figure is a median.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.meshes import Mesh

from utiltwin.physics.network import Pipe, real_air, solve

DEMANDS = {"air": 6.0, "water": 120.0}
"""The kg/s that each mesh delivers."""


def _medians(runs: list[Callable[[], object]], rounds: int) -> list[float]:
    """In ms, after one round to warm up."""
    times: list[list[float]] = [[] for _ in runs]
    for _ in range(rounds + 1):
        for run, taken in zip(runs, times, strict=True):
            started = time.perf_counter()
            run()
            taken.append(time.perf_counter() - started)
    return [statistics.median(taken[1:]) * 1e3 for taken in times]


def mesh(fluid: str, rounds: int) -> dict[str, float]:
    grid = Mesh(fluid, 23, DEMANDS[fluid])
    ours, theirs = grid.ours(), grid.pandapipes()
    ours_ms, theirs_ms = _medians([ours, theirs], rounds)
    flows = theirs().res_pipe.mdot_from_kg_per_s.to_numpy()
    return {
        "pipes": flows.size,
        "utiltwin_ms": ours_ms,
        "pandapipes_ms": theirs_ms,
        "times_faster": theirs_ms / ours_ms,
        "flow_difference_over_largest_flow": float(np.abs(ours().mass_flow.array - flows).max() / np.abs(flows).max()),
        "pandapipes_has_numba": find_spec("numba") is not None,
    }


def _ring(rounds: int) -> dict[str, float]:
    ring = [Pipe(f"p{n}", f"n{n}", f"n{(n + 1) % 20}", 100, 0.1) for n in range(20)]
    draws = np.random.default_rng(0).uniform(0, 0.2, (19, 10_000))
    fluid, header = real_air(298.15), {"n0": 8e5}
    batch, now, before = ({f"n{n + 1}": d for n, d in enumerate(a)} for a in (draws, draws[:, 0], draws[:, 0] * 1.02))
    last = solve(ring, fluid, header, before)
    runs = [lambda: solve(ring, fluid, header, batch), lambda: solve(ring, fluid, header, now, start=last)]
    return dict(zip(("10000_moments_ms", "one_warm_moment_ms"), _medians(runs, rounds), strict=True))


def measure(rounds: int = 9) -> dict[str, object]:
    return {f"{fluid}_mesh": mesh(fluid, rounds) for fluid in DEMANDS} | {"ring_of_20_pipes": _ring(min(rounds, 3))}


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))

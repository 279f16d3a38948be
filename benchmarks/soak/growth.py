"""Whether what a process holds is flat after its warm-up."""

from pathlib import Path
from statistics import median

import psutil

Usage = dict[str, float]
Check = tuple[str, bool]
"""What was found, and whether that is as it should be."""

ALLOWED = {"memory MB": (0.02, 0), "disk MB": (0.1, 0), "open files": (0, 2), "threads": (0, 2), "tasks": (0, 2)}
"""The rise that still counts as flat: a share, and a number."""


def usage(process: psutil.Process, folder: Path) -> Usage:
    return {
        "memory MB": process.memory_info().rss / 1e6,
        "disk MB": sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6,
        "open files": process.num_fds(),
        "threads": process.num_threads(),
    }


def flatness(samples: list[Usage]) -> list[Check]:
    """The first third is the warm-up. Medians, since an outage rightly fills a buffer or closes a socket."""
    third = len(samples) // 3
    checks = []
    for name in samples[0]:
        values = [sample[name] for sample in samples]
        middle, last = median(values[third:-third]), median(values[-third:])
        share, number = ALLOWED[name]
        found = f"{name}: {middle:.4g} in the middle third, {last:.4g} in the last, at most {max(values):.4g}"
        checks.append((found, last <= middle * (1 + share) + number))
    return checks

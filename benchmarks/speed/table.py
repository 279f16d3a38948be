"""A result, and the table of them."""

import os
import platform
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import psutil


class NotDone(Exception):
    """The work that was to be timed was not really done."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise NotDone(what)


@dataclass(frozen=True)
class Row:
    work: str
    ours: str = ""
    beside: str = ""
    result: str = ""
    target: str = ""
    reached: bool | None = None
    """None if it was not run, and then `result` says why."""
    figures: dict[str, Any] = field(default_factory=dict)

    @property
    def verdict(self) -> str:
        return {True: "reached", False: "missed", None: "not run"}[self.reached]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"verdict": self.verdict}


def markdown(rows: Sequence[Row]) -> str:
    lines = [("Work", "utiltwin", "Beside", "Result", "Target", "Verdict"), ("---",) * 6]
    for row in rows:
        verdict = row.verdict if row.reached else f"**{row.verdict}**"
        lines.append((row.work, row.ours, row.beside, row.result, row.target, verdict))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def hardware() -> str:
    described = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in described if line.startswith("model name")), platform.machine())
    cores, memory = len(os.sched_getaffinity(0)), psutil.virtual_memory().total / 1e9
    return f"{cores} cores of {model}, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}"

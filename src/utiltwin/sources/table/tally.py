"""Counting what a reading of a log passed over."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(slots=True)
class Tally:
    _counts: dict[str, tuple[int, str]] = field(default_factory=dict)

    def add(self, what: str, lines: NDArray[np.int64], example: str | None = None) -> None:
        """`example` is the text on the first of the lines."""
        if len(lines):
            shown = f'"{example[:40]}" ' if example else ""
            count, first = self._counts.get(what, (0, f"{shown}on line {lines[0]}"))
            self._counts[what] = (count + len(lines), first)

    def notes(self) -> list[str]:
        return [
            f"{what[0].upper()}{what[1:]}: {count:,} ({'first ' if count > 1 else ''}{first})."
            for what, (count, first) in self._counts.items()
        ]

"""What solving a network gives, and why a moment may have no answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from utiltwin.physics.arrays import Array, Flags


class NoSolutionError(ValueError):
    """The network has no steady state. The message says why, and names the nodes."""


class Outcome(IntEnum):
    SOLVED = 0
    UNKNOWN = 1
    SENSELESS = 2
    CUT_OFF = 3
    STARVED = 4
    CHOKED = 5
    BLOCKED = 6
    UNSETTLED = 7


_PROBLEMS = {
    Outcome.UNKNOWN: "an input is unknown at {}",
    Outcome.SENSELESS: "a size, rating, speed or pressure is zero or negative at {}",
    Outcome.CUT_OFF: "there is flow to carry at {}, but no open path to a node of fixed pressure",
    Outcome.STARVED: "the pressure would fall below zero at {}: the network cannot carry this demand",
    Outcome.CHOKED: "the flow would reach the speed of sound at {}: the network cannot carry it",
    Outcome.BLOCKED: "the flow would have to pass a non-return valve backwards at {}",
    Outcome.UNSETTLED: "the flows do not settle at {}",
}


class ByName(Mapping[str, Array]):
    """One result for each node or edge. `array` holds them all, along its last axis."""

    def __init__(self, index: Mapping[str, int], array: Array) -> None:
        self._index = index
        self.array = array

    def __getitem__(self, name: str) -> Array:
        value: Array = self.array[..., self._index[name]][()]
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True)
class Solution:
    """Results in SI, each in the shape of the moments, and all NaN for a moment that is not `converged`."""

    pressure: ByName
    """By node. NaN at a node that shut edges cut off."""
    supply: ByName
    """By node: the kg/s that a node of fixed pressure gives, its own demand included. Zero at other nodes."""
    mass_flow: ByName
    """By edge, like the rest: positive from its start to its end."""
    flow: ByName
    """In m3/s, at the edge's mean pressure."""
    velocity: ByName
    """At the edge's mean pressure; NaN unless it is a pipe."""
    drop: ByName
    """What the edge itself loses, height aside. Negative for a pump or fan, and zero when it is shut."""
    outcome: NDArray[np.int8]
    culprits: Flags
    """The nodes that `problem` names."""
    iterations: int

    @property
    def converged(self) -> Flags:
        return np.asarray(self.outcome == Outcome.SOLVED)

    def problem(self, moment: int | tuple[int, ...] | None = None) -> str | None:
        """Why this moment has no solution, or else the first that has none. None if there is nothing wrong."""
        if moment is None:
            failed = np.argwhere(~self.converged)
            if not len(failed):
                return None
            moment = tuple(failed[0])
        outcome = Outcome(int(self.outcome[moment]))
        if outcome is Outcome.SOLVED:
            return None
        names = [name for name, named in zip(self.pressure, self.culprits[moment], strict=True) if named]
        listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
        return _PROBLEMS[outcome].format(f"node {listed}" if len(names) == 1 else f"nodes {listed}")

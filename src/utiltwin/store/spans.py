"""Spans: runs of rows at one level, each with a clock and one block per group.

New rows form *pending* spans. Sealing packs a level's pending spans into one, and hands their roll-up to the next level
as a pending span. So a level, with the pending spans of the finer ones, holds every tick once.
"""

import json
import logging
import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from utiltwin.physics.arrays import Array
from utiltwin.store import codec, rollup
from utiltwin.store.codec import Index
from utiltwin.store.database import mark, set_mark
from utiltwin.store.rollup import TIME

log = logging.getLogger(__name__)
GROUP_BITS = 20
"""A block's id is its span's id, then this many bits of its group."""
_SELECT = "SELECT id, level, pending, first, last, rows, clock FROM spans"


class Span(NamedTuple):
    id: int
    level: int
    pending: bool
    first: int
    last: int
    rows: int
    packed_clock: bytes


def pending(db: sqlite3.Connection, level: int) -> list[Span]:
    return list(map(Span._make, db.execute(f"{_SELECT} INDEXED BY spans_pending WHERE pending AND level = ?", [level])))


def overlapping(db: sqlite3.Connection, level: int, start: int, end: int, limit: int = -1) -> list[Span]:
    """The level's spans that may have rows from `start` to before `end`, oldest first."""
    longest = db.execute("SELECT max(last - first) FROM spans WHERE level = ?", [level]).fetchone()[0] or 0
    query = f"{_SELECT} WHERE level = ? AND first >= ? AND first < ? AND last >= ? ORDER BY first LIMIT ?"
    return list(map(Span._make, db.execute(query, (level, start - longest, end, start, limit))))


def create(db: sqlite3.Connection, level: int, clock: Index, *, is_pending: bool) -> int:
    steps = clock.astype("<i8")
    steps[TIME, 1:] -= clock[TIME, :-1]
    row = (level, is_pending, int(clock[TIME, 0]), int(clock[TIME, -1]), clock.shape[1], zlib.compress(steps.tobytes()))
    return int(db.execute("INSERT INTO spans VALUES (NULL, ?, ?, ?, ?, ?, ?, 0)", row).lastrowid or 0)


def put_blocks(db: sqlite3.Connection, span: int, blocks: Iterable[tuple[int, bytes]]) -> None:
    db.executemany("INSERT INTO blocks VALUES (?, ?)", ((span << GROUP_BITS | group, data) for group, data in blocks))


def count_bytes(db: sqlite3.Connection, span: int, level: int) -> None:
    """Note a sealed span's size, for retention."""
    size = db.execute("SELECT total(length(data)) FROM blocks WHERE id BETWEEN ? AND ?", block_ids(span)).fetchone()[0]
    db.execute("UPDATE spans SET bytes = ? WHERE id = ?", (int(size), span))
    set_mark(db, f"bytes.{level}", mark(db, f"bytes.{level}") + size)


def delete(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    db.executemany("DELETE FROM blocks WHERE id BETWEEN ? AND ?", map(block_ids, ids))
    db.executemany("DELETE FROM spans WHERE id = ?", ([span] for span in ids))


def block_ids(span: int) -> tuple[int, int]:
    return span << GROUP_BITS, (span + 1 << GROUP_BITS) - 1


def groups_of(db: sqlite3.Connection, spans: Iterable[Span]) -> list[int]:
    query = f"SELECT id & {(1 << GROUP_BITS) - 1} FROM blocks WHERE id BETWEEN ? AND ?"
    return sorted({group for span in spans for (group,) in db.execute(query, block_ids(span.id))})


class Run:
    """The rows of some spans of one level, in order of time. What is damaged reads as a gap."""

    def __init__(self, db: sqlite3.Connection, level: int, spans: Iterable[Span]) -> None:
        self.db, self.level = db, level
        self._rows: dict[int, slice] = {}
        clocks, count = [np.zeros((3, 0), np.int64)], 0
        for span in spans:
            try:
                steps = np.frombuffer(bytearray(zlib.decompress(span.packed_clock)), "<i8").reshape(3, span.rows)
            except (zlib.error, ValueError, TypeError):
                log.warning("The store has a damaged span, which is left out.")
                continue
            if span.rows > 1:
                steps[TIME].cumsum(out=steps[TIME])
            clocks.append(steps)
            self._rows[span.id] = slice(count, count + span.rows)
            count += span.rows
        self.clock = np.concatenate(clocks, axis=1)
        self._ids = json.dumps(list(self._rows))
        self._order: Index | slice = slice(None)
        if (np.diff(self.clock[TIME]) < 0).any():  # the computer's clock was set back
            self._order = np.argsort(self.clock[TIME], kind="stable")
            self.clock = self.clock[:, self._order]

    def read(self, group: int, planes: int, columns: Index | None = None) -> Array:
        """The first planes of a group: the rising `columns`, or all."""
        query = f"SELECT value, data FROM json_each(?) CROSS JOIN blocks ON blocks.id = value << {GROUP_BITS} | ?"
        blocks = []
        for span, data in self.db.execute(query, (self._ids, group)):
            try:
                blocks.append((self._rows[span], codec.decode(data, columns)[:planes]))
            except codec.DamagedBlock:
                log.warning("The store has a damaged block, which is left out.")
        width = max((block.shape[2] for _, block in blocks), default=0) if columns is None else len(columns)
        whole = rollup.blank(self.level, planes, self.clock.shape[1], width)
        for rows, block in blocks:
            if block.shape[1] == rows.stop - rows.start:
                whole[: len(block), rows, : block.shape[2]] = block
        return whole[:, self._order]

"""Dropping what is too old or too much, and giving the space back."""

import math
import sqlite3
from dataclasses import dataclass

from utiltwin.store import spans
from utiltwin.store.database import mark, set_mark
from utiltwin.store.rollup import LEVELS, WIDTHS

_BUCKETS_KEPT = 50_000
_BYTES_A_ROUND = 200_000_000  # so that a lowered limit does not hold up the ticks


@dataclass(frozen=True, slots=True)
class Retention:
    keep: float = math.inf
    """Seconds of ticks."""
    keep_rollups: float = math.inf
    """Seconds of roll-ups and alarms."""
    max_size: float = math.inf
    """Bytes."""

    def lifetime(self, level: int) -> float:
        """In ms. Fine roll-ups go before coarse ones, but never before the ticks."""
        fine = WIDTHS[level] * _BUCKETS_KEPT if WIDTHS[level] < 3_600_000 else math.inf
        return max(self.keep * 1000, min(self.keep_rollups * 1000, fine) if level else 0)


def horizon(db: sqlite3.Connection, level: int) -> int:
    """The time in ms before which the level has lost rows."""
    return mark(db, f"horizon.{level}", -(2**62))


def prune(db: sqlite3.Connection, retention: Retention) -> bool:
    """Drop sealed spans and ended alarms, and say whether any span went."""
    now, freed = mark(db, "age_clock"), 0
    for level in LEVELS:
        while freed < _BYTES_A_ROUND and (size := _drop_oldest(db, level, now - retention.lifetime(level))):
            freed += size
    levels = list(LEVELS)
    while levels and freed < _BYTES_A_ROUND and _bytes_in_use(db) > retention.max_size:
        # The ticks get as much room as all roll-ups together, so years of coarse history outlive a tight limit.
        level = max(levels, key=lambda level: mark(db, f"bytes.{level}") / (1 if level else len(LEVELS) - 1))
        freed += (size := _drop_oldest(db, level, math.inf))
        if not size:
            levels.remove(level)
    ended = 'SELECT id FROM alarms WHERE start < ?1 AND "end" < ?1 AND NOT held'
    cutoff = [(now - retention.lifetime(LEVELS[-1])) / 1000]
    db.execute(f"DELETE FROM events WHERE alarm IN ({ended})", cutoff)
    db.execute(f"DELETE FROM alarms WHERE id IN ({ended})", cutoff)
    return freed > 0


def shrink(db: sqlite3.Connection, retention: Retention) -> None:
    """Cut free pages off the file, but for those that the coming ticks will fill again."""
    pages, free, page_size = _pages(db)
    spare = max(0, min(pages / 10, retention.max_size / page_size - (pages - free)))
    if free > spare:
        db.executescript(f"PRAGMA incremental_vacuum({math.ceil(free - spare)}); PRAGMA wal_checkpoint(PASSIVE)")


def _drop_oldest(db: sqlite3.Connection, level: int, before: float) -> int:
    query = "SELECT id, last, bytes FROM spans WHERE level = ? AND NOT pending ORDER BY first LIMIT 1"
    oldest = db.execute(query, [level]).fetchone()
    if not oldest or oldest[1] + WIDTHS[level] > before:
        return 0
    span, last, size = oldest
    spans.delete(db, [span])
    set_mark(db, f"bytes.{level}", mark(db, f"bytes.{level}") - size)
    set_mark(db, f"horizon.{level}", max(horizon(db, level), last + WIDTHS[level]))
    return int(size) + 1


def _pages(db: sqlite3.Connection) -> list[int]:
    return [db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")]


def _bytes_in_use(db: sqlite3.Connection) -> int:
    pages, free, page_size = _pages(db)
    return (pages - free) * page_size

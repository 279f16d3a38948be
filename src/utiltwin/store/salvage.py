"""Moving a damaged store aside, and copying what can still be read of it into a new one."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from utiltwin.store import spans
from utiltwin.store.database import FILE_NAME, connect_read_only, mark, set_mark
from utiltwin.store.store import Store

_MOST_MISSES = 50_000


def move_aside(folder: Path) -> Path:
    """The damaged file's new name."""
    aside = folder / f"damaged-{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**6:06}.sqlite"
    for suffix in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            (folder / f"{FILE_NAME}{suffix}").rename(f"{aside}{suffix}")
    return aside


def copy_records(damaged: Path, store: Store) -> None:
    """Copy the series, alarms and state into a new store. Its history can then follow with `copy_history`."""
    with closing(_open(damaged)) as old, store.transaction() as db:
        for table in ("series", "alarms", "events", "state", "marks"):
            for row in _readable_rows(old, table):
                with suppress(sqlite3.IntegrityError, sqlite3.ProgrammingError):
                    db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        db.execute("DELETE FROM marks WHERE key LIKE 'bytes.%'")
        for key, query in (("last_alarm", "max(id) FROM alarms"), ("generation", "max(generation) FROM series")):
            set_mark(db, key, max(mark(db, key), db.execute(f"SELECT {query}").fetchone()[0] or 0))
        try:
            old.execute("SELECT max(length(name)) FROM series NOT INDEXED").fetchone()
            last_span = max((row[0] for row in _readable_rows(old, "spans")), default=0)
        except sqlite3.Error:
            last_span = 0  # the id of a lost series may be given out again, and would inherit the wrong history
        set_mark(db, "salvage", last_span)


def copy_history(folder: Path, store: Store) -> bool:
    """Copy a little more history, newest first, and say whether more is left. It carries on after a restart."""
    span = mark(store.db, "salvage")
    if not span or not (damaged := max(folder.glob("damaged-*.sqlite"), default=None)):
        return False
    with closing(_open(damaged)) as old, store.transaction() as db:
        deadline = time.monotonic() + 0.2
        while span and time.monotonic() < deadline:
            try:
                row = old.execute("SELECT * FROM spans WHERE id <= ? ORDER BY id DESC LIMIT 1", [span]).fetchone()
            except sqlite3.Error:
                span -= 1
                continue
            if row:
                with suppress(sqlite3.IntegrityError):
                    _copy_span(old, db, row)
            span = max(0, min(span, row[0]) - 1) if row else 0
        set_mark(db, "salvage", span)
    return span > 0


def _copy_span(old: sqlite3.Connection, db: sqlite3.Connection, row: tuple[Any, ...]) -> None:
    number, level, is_pending, *_ = row
    blocks = []
    with suppress(sqlite3.Error):
        for block, data in old.execute("SELECT * FROM blocks WHERE id BETWEEN ? AND ?", spans.block_ids(number)):
            blocks.append((block % (1 << spans.GROUP_BITS), data))
    copy = db.execute("INSERT INTO spans VALUES (NULL, ?, ?, ?, ?, ?, ?, 0)", row[1:7]).lastrowid or 0
    spans.put_blocks(db, copy, blocks)
    if not is_pending:
        spans.count_bytes(db, copy, level)


def _open(damaged: Path) -> sqlite3.Connection:
    db = connect_read_only(damaged)
    with suppress(sqlite3.Error):
        db.execute("PRAGMA writable_schema = ON")  # lets SQLite read a file that was cut short
    return db


def _readable_rows(db: sqlite3.Connection, table: str) -> Iterator[tuple[Any, ...]]:
    """The rows of a table, stepping over damaged pages."""
    position, misses = -1, 0
    while misses < _MOST_MISSES:
        try:
            for number, *row in db.execute(f"SELECT rowid, * FROM {table} WHERE rowid > ? ORDER BY rowid", [position]):
                position = max(position, number)
                yield tuple(row)
            return
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                return
            position, misses = position + 1, misses + 1

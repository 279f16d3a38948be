"""The embedded store: history, roll-ups, alarms and their journal, in one SQLite file."""

from utiltwin.store.database import StoreError
from utiltwin.store.history import History
from utiltwin.store.reader import StoreReader
from utiltwin.store.retention import Retention
from utiltwin.store.selection import UnknownSeries
from utiltwin.store.store import Store
from utiltwin.store.totals import Totals
from utiltwin.store.writer import StoreHealth, StoreWriter

__all__ = [
    "History",
    "Retention",
    "Store",
    "StoreError",
    "StoreHealth",
    "StoreReader",
    "StoreWriter",
    "Totals",
    "UnknownSeries",
]

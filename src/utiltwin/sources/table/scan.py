"""One reading of a log from top to bottom."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import polars as pl

from utiltwin.physics.arrays import Array, Flags
from utiltwin.sources.table.clock import Clock
from utiltwin.sources.table.frames import Frame, frames, trimmed
from utiltwin.sources.table.layout import Layout
from utiltwin.sources.table.numbers import UNREAD, Numbers
from utiltwin.sources.table.rows import Integers, Rows
from utiltwin.sources.table.settings import LogOptions
from utiltwin.sources.table.tally import Tally

Progress = Callable[[float], None]
"""Is told the share of the work that is done."""


class Scanner:
    def __init__(self, layout: Layout, options: LogOptions, units: dict[int, str]) -> None:
        """`units` has the series to read, each with the unit that may follow a number in it."""
        self.layout, self.clock = layout, Clock(layout, options)
        self._units, self._decimal = units, options.decimal
        self._names = [layout.series.all[series].text for series in units]
        self._keys = [*layout.time, *layout.where, *([layout.long.tag] if layout.long else [])]

    @cached_property
    def _numbers(self) -> Numbers:
        long = self.layout.long
        return Numbers(self.layout.table, self._decimal, {long.value: ""} if long else self._units)

    def rows(self, with_values: bool, tally: Tally, progress: Progress | None = None) -> Iterator[Rows]:
        """The chosen rows that have a time, in the order of the file."""
        long = self.layout.long
        for frame in frames(self.layout.table):
            if with_values:
                quality = [long.quality] if long and long.quality is not None else []
                cells, values = self._numbers.read(frame, [*self._keys, *quality, frame.overflow])
            else:
                cells = frame.read(self._keys)
                values = np.empty((cells.height, 0))
            lines = frame.block.line + np.arange(cells.height)
            series = self._series(cells)
            time, local = self.clock.read(cells)
            chosen = self._chosen(cells) & (series >= 0)
            self._count_timeless(frame, chosen & np.isnan(time), tally)
            rows, kept = Rows(time, local, lines, series, values), chosen & ~np.isnan(time)
            if with_values:
                self._count_unread(frame, rows, kept, tally)
                self._void_unsound(frame, cells, rows, kept, tally)
            if kept.any():
                yield rows if kept.all() else rows[kept]
            if progress:
                progress(frame.block.done)

    def _series(self, cells: pl.DataFrame) -> Integers:
        if not self.layout.long:
            return np.zeros(cells.height, np.int64)
        places = {name: place for place, name in enumerate(self._names)}
        tags = trimmed(cells[str(self.layout.long.tag)])
        return tags.replace_strict(places, default=-1, return_dtype=pl.Int64).to_numpy()

    def _chosen(self, cells: pl.DataFrame) -> Flags:
        chosen = np.ones(cells.height, bool)
        for column, value in self.layout.where.items():
            texts = trimmed(cells[str(column)])
            same_text = (texts.str.to_lowercase() == value.lower()).to_numpy()
            chosen &= same_text | (_as_numbers(texts) == _as_numbers(pl.Series([value])))
        return chosen

    def _count_timeless(self, frame: Frame, timeless: Flags, tally: Tally) -> None:
        rows = [row for row in np.flatnonzero(timeless).tolist() if "".join(frame.row(row)).strip(' \t"\x1a')]
        if rows:
            example = " ".join(frame.row(rows[0])[column] for column in self.layout.time)
            tally.add(
                "rows dropped because their time cannot be read", frame.block.line + np.array(rows), example.strip()
            )

    def _count_unread(self, frame: Frame, rows: Rows, kept: Flags, tally: Tally) -> None:
        unread = np.isinf(rows.values)
        long, columns = self.layout.long, list(self._units)
        for place in np.flatnonzero(unread.any(axis=0)):
            found = np.flatnonzero(unread[:, place] & kept)
            for series in np.unique(rows.series[found]):
                own = found[rows.series[found] == series]
                example = frame.row(own[0])[long.value if long else columns[place]].strip()
                tally.add(f'cells of "{self._names[place + series]}" that are not numbers', rows.line[own], example)

    def _void_unsound(self, frame: Frame, cells: pl.DataFrame, rows: Rows, kept: Flags, tally: Tally) -> None:
        long, overflow = self.layout.long, cells[str(frame.overflow)]
        unsound = {}
        if overflow.null_count() < len(overflow):
            unsound["rows read as unknown because they have more cells than the header"] = trimmed(overflow) != ""
        if long and long.quality is not None:
            marks = trimmed(cells[str(long.quality)])
            unsound["values read as unknown because the log marks them bad"] = marks.str.contains("(?i)^(bad|uncert)")
        for what, flags in unsound.items():
            rows.values[flags.to_numpy()] = UNREAD
            tally.add(what, rows.line[flags.to_numpy() & kept])


def _as_numbers(texts: pl.Series) -> Array:
    return texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).to_numpy()

"""Numbers from cells. NaN is an empty cell; UNREAD is one that holds something else."""

import re
from collections.abc import Mapping

import numpy as np
import polars as pl

from utiltwin.physics.arrays import Array
from utiltwin.plant.cells import EITHER_MARK, TRUTH, WITH_COMMA, WITH_POINT, decimal_mark
from utiltwin.plant.problems import InputError
from utiltwin.plant.table import Table
from utiltwin.sources.table.frames import Frame, trimmed

UNREAD = np.inf


class Numbers:
    """Reads the number columns of one table, and learns their decimal marks."""

    def __init__(self, table: Table, decimal: str | None, units: Mapping[int, str]) -> None:
        """`units` has the columns to read, each with the unit that may follow a number in it."""
        self._table, self._units = table, units
        self._samples = {
            column: [cells[column] for _, cells in table.sample if column < len(cells)] for column in units
        }
        self._marks = {column: decimal or decimal_mark(cells) for column, cells in self._samples.items()}
        self._usual = decimal or decimal_mark(cell for _, cells in table.sample[:40] for cell in cells)

    def read(self, frame: Frame, texts: list[int]) -> tuple[pl.DataFrame, Array]:
        """The columns `texts` as they are, and the numbers in the order of `units`."""
        quick = [column for column in self._units if column not in texts and self._is_plain(column)]
        mark = "," if self._usual == "," and self._table.delimiter != "," else "."
        cells = frame.read({*texts, *self._units} - {*quick}, quick, mark)
        if mark == "," and frame.block.data.count(b".") > self._points_in(cells):
            quick = []  # the quick reader would take a thousands mark for a decimal point
        doubtful = {column for column in self._units if column not in quick or cells[str(column)].has_nulls()}
        again = [column for column in doubtful if cells[str(column)].dtype != pl.String]
        written = cells.with_columns(frame.read(again).get_columns()) if again else cells
        values = np.empty((cells.height, len(self._units)), order="F")
        for place, column in enumerate(self._units):
            series = cells[str(column)]
            if column in doubtful:
                values[:, place] = self.parse(written[str(column)], column, frame.block.line)
            else:
                values[:, place] = series.to_numpy()
        return written, values

    def _is_plain(self, column: int) -> bool:
        mark = self._marks[column] or self._usual
        if mark is None:
            return self._table.delimiter != ";"
        return mark == self._usual and not (mark == "," == self._table.delimiter)

    @staticmethod
    def _points_in(cells: pl.DataFrame) -> int:
        texts = (series for series in cells if series.dtype == pl.String)
        return sum(int(series.str.count_matches(".", literal=True).sum()) for series in texts)

    def parse(self, texts: pl.Series, column: int, line: int) -> Array:
        """The numbers of one column, however they are written."""
        values = texts.cast(pl.Float64, strict=False).to_numpy(writable=True)
        mark = self._marks.get(column) or self._usual
        hard = np.isnan(values)
        if mark == "," or (mark is None and self._table.delimiter == ";"):
            hard |= texts.str.contains(".", literal=True).fill_null(False).to_numpy()
        rows = np.flatnonzero(hard & texts.is_not_null().to_numpy())
        if len(rows):
            cells = trimmed(texts.gather(rows))
            bare = cells.str.replace("\u2212", "-", literal=True).str.strip_suffix(self._units.get(column, ""))
            bare = bare.str.replace_all(r"(\d)[\s'\u2019](\d{3})", "${1}${2}").str.strip_chars().str.strip_prefix("'")
            if mark is None:
                mark = self._learn(bare, column, rows + line, whole_numbers=bool((~hard).any()))
            values[rows] = np.where((cells == "").to_numpy(), np.nan, _read(bare, mark))
        return values

    def _learn(self, cells: pl.Series, column: int, lines: np.ndarray, whole_numbers: bool) -> str:
        if mark := decimal_mark(cells.unique(maintain_order=True).head(2000)):
            self._marks[column] = mark
            return mark
        for cell, line in zip(cells, lines, strict=True):
            if re.match(EITHER_MARK, cell):
                semicolons = self._table.delimiter == ";"
                if semicolons and ("," in cell or not whole_numbers):
                    return "," if "," in cell else "."
                if "," in cell or semicolons:
                    raise InputError(
                        f'line {line}: "{cell}" could have a decimal mark or a thousands mark. '
                        'Name the decimal mark with --decimal "." or --decimal ",".'
                    )
        return "."


def _read(cells: pl.Series, mark: str) -> Array:
    cell = pl.first()
    with_point = cell.str.replace_all(",", "", literal=True)
    with_comma = cell.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
    readings = [
        pl.when(cell.str.contains(pattern)).then(plain).cast(pl.Float64, strict=False)
        for pattern, plain in ((WITH_POINT, with_point), (WITH_COMMA, with_comma))
    ]
    truth = cell.str.to_lowercase().replace_strict(TRUTH, default=UNREAD, return_dtype=pl.Float64)
    return cells.to_frame().select(pl.coalesce(*readings[:: 1 if mark == "." else -1], truth)).to_series().to_numpy()

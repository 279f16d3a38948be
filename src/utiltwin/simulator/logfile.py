"""Writes what a simulated plant's points read as a log that `replay` and `calibrate` take."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from utiltwin.physics.arrays import Array
from utiltwin.simulator.engine import Simulator
from utiltwin.store.export import for_spreadsheets, zoned_times

_ROWS_AT_ONCE = 10_000


def write_log(simulator: Simulator, time: Array, path: Path, progress: Callable[[float], None]) -> None:
    plant = simulator.plant
    with path.open("wb") as file:
        for first in range(0, len(time), _ROWS_AT_ONCE):
            readings = simulator.advance(time[first : first + _ROWS_AT_ONCE])
            columns = [zoned_times("time", readings.time, plant.site.timezone)]
            for point in plant.points:
                values, settings = readings.values[:, point.column], point.settings
                if plant.sources[point.source].type == "table":  # only such a log holds raw values
                    values = (values - settings.offset) / settings.scale
                columns.append(pl.Series(settings.column or point.name, values.astype(np.float32), nan_to_null=True))
            for_spreadsheets(pl.DataFrame(columns)).write_csv(file, include_header=first == 0)
            progress(min(1, (first + _ROWS_AT_ONCE) / len(time)))

"""The benchmark's own protocol: fit on each run's first 400 rows, flag each later row, and pool the counts."""

from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.accuracy.rig import Figure, Run, at_most

FITTED_ROWS = 400


def measure(run: Run) -> list[Figure]:
    flagged, faulty, healthy_run = [], [], []
    for log in run.logs("*/*.csv"):
        table = pl.read_csv(log, separator=";", infer_schema_length=None)
        alarm = _in_alarm(run, log, table)[FITTED_ROWS:]
        if "anomaly" in table.columns:
            flagged.append(alarm)
            faulty.append(table["anomaly"].to_numpy()[FITTED_ROWS:] > 0)
        else:
            healthy_run.append(alarm)
    found, true = np.concatenate(flagged), np.concatenate(faulty)
    f1 = float(2 * (found & true).sum() / (found.sum() + true.sum()))
    return [
        Figure("F1", f1, f"{f1:.3f}", "at least 0.82", f1 >= 0.82),
        at_most("false alarm rate", float(100 * found[~true].mean()), 7, "%"),
        at_most("healthy run in alarm", float(100 * np.concatenate(healthy_run).mean()), 2, "%"),
    ]


def _in_alarm(run: Run, log: Path, table: pl.DataFrame) -> np.ndarray:
    rows = run.replay(log, "--to", table["datetime"][FITTED_ROWS - 1]).rows
    assert len(rows) == len(table)
    return rows["rig.alarm"].is_not_null().to_numpy()

"""Fit January and February, and test on the later firing hours in which the flue was measured."""

import numpy as np
import polars as pl

from benchmarks.accuracy.rig import Figure, Run, at_most, stated

DEAD = ("2021-07-13", "9")


def measure(run: Run) -> list[Figure]:
    log = run.logs("*.csv")[0]
    result = run.replay(log, "--to", "2021-02-28")
    table = pl.read_csv(log, infer_schema_length=None).rename(lambda name: name.partition("B-2 ")[2] or name)
    test = table.hstack(result.rows).filter(
        pl.col("time") >= "2021-03",
        pl.col("Firing Rate (%)") > 15,
        pl.col("Water Flow Rate (L/s)") > 200,
        pl.col("Power (MW)") > 0,
        pl.col("Exhaust Temp (K)") > 330,
        pl.col("Exhaust O2 (%)") > 0.5,
    )
    error = (test["boiler.flue_temperature.expected [degC]"] + 273.15 - test["Exhaust Temp (K)"]).to_numpy()
    sensor = min((alarm["start"][:16] for alarm in result.overlapping(("sensor",), *DEAD)), default=None)
    others = sum("2021-03" <= alarm["start"] < DEAD[0] for alarm in result.alarms)
    return [
        at_most("flue temperature RMSE", float(np.sqrt(np.nanmean(error**2))), 1.9, "K", 2),
        stated("test rows with an expected value", float(100 * np.isfinite(error).mean()), "%"),
        Figure("dead flue readings: sensor alarm", sensor, sensor or "none", "raised", sensor is not None),
        at_most("dead flue readings: energy alarms", len(result.overlapping(("energy",), *DEAD)), 0, digits=0),
        stated("other alarms in the test months", others, digits=0),
    ]

"""Fit to 2019-11-30, and test on the later rows without those in which the sensors are frozen."""

from datetime import datetime

import numpy as np
import polars as pl

from benchmarks.accuracy.rig import Figure, Run, at_most, stated

FROZEN = ("2020-02-02T08:30", "2020-02-07T15:31")


def measure(run: Run) -> list[Figure]:
    log = run.logs("*.csv")[0]
    result = run.replay(log, "--to", "2019-11-30")
    # From the log itself, so that a reading which the twin withheld still counts.
    power = 2 * pl.read_csv(log, infer_schema_length=None)["Chiller Energy Consumption (kWh)"]
    time = pl.col("time")
    test = result.rows.with_columns(power=power).filter(time >= "2019-12", ~time.is_between(*map(pl.lit, FROZEN)))
    measured, expected = test["power"].to_numpy(), test["chiller.power.expected [kW]"].to_numpy()
    known = ~np.isnan(expected)
    error, mean = (expected - measured)[known], measured[known].mean()
    sensor = [alarm["start"][:16] for alarm in result.overlapping(("sensor",), *FROZEN)]
    waited = datetime.fromisoformat(min(sensor, default="9999-01-01")) - datetime.fromisoformat(FROZEN[0])
    return [
        at_most("CV(RMSE)", float(100 * np.sqrt(np.mean(error**2)) / mean), 6.9, "%"),
        stated("NMBE", float(100 * error.mean() / mean), "%"),
        stated("test rows with an expected value", float(100 * known.mean()), "%"),
        at_most("frozen days: sensor alarm after", waited.total_seconds() / 3600, 6, "h"),
        at_most("frozen days: energy alarms", len(result.overlapping(("energy",), *FROZEN)), 0, digits=0),
        stated("other alarms in the test months", _others(result.alarms), digits=0),
    ]


def _others(alarms: list[dict[str, str]]) -> int:
    return sum(alarm["start"] >= "2019-12" and not FROZEN[0] <= alarm["start"] < FROZEN[1] for alarm in alarms)

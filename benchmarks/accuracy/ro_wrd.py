"""Fit 2020-07 to 2021-06. Stage 2 must warn of the two stops of 2022, and nothing may alarm before that year."""

import polars as pl

from benchmarks.accuracy.rig import Figure, Run, at_most, stated

STAGES = ("stage1", "stage2")
# Each alarm must start after the train was last known to be sound, and be there by the day of the goal.
EPISODES = (("first", "2022-01-01", "2022-03-08"), ("second", "2022-04-01", "2022-10-07"))


def measure(run: Run) -> list[Figure]:
    result = run.replay(run.logs("*_PRO_*.csv")[0], "--from", "2020-07-01", "--to", "2021-06-30")
    rows = result.rows.with_columns(day=pl.col("time").str.head(10))
    figures = []
    for name, sound, due in EPISODES:
        before = rows.filter(pl.col("day") <= due)
        quiet = before.filter(pl.col("stage2.alarm").is_null())["day"].max()
        since = before.filter(pl.col("day") > quiet)["day"].min()
        day = None if since is None else str(since)
        met = day is not None and day >= sound
        figures.append(Figure(f"stage 2, {name} alarm: unbroken from", day, day or "none", f"by {due}", met))
    sound_days = rows.filter(pl.col("day") >= "2020-07", pl.col("day") < "2022")
    days = sum(sound_days[f"{stage}.alarm"].count() for stage in STAGES)
    later = rows.filter(pl.col("day") >= "2022")
    return [
        *figures,
        at_most("days in alarm, 2020-07 to 2021-12", days, 0, digits=0),
        *(stated(f"{stage}: days in alarm in 2022", later[f"{stage}.alarm"].count(), digits=0) for stage in STAGES),
    ]

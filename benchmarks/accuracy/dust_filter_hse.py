"""The time to 600 Pa, once a second over the second half of each run. The usual life is that of the other runs."""

import numpy as np
import polars as pl
import yaml

from benchmarks.accuracy.rig import REPOSITORY, Figure, Run, stated

ROWS_A_SECOND = 10
NAIVE = 12.0


def measure(run: Run) -> list[Figure]:
    log = run.logs("*.csv")[0]
    table = pl.read_csv(log, columns=["Data_No", "Time"], infer_schema_length=None)
    times = {number: rows["Time"].to_numpy() for (number,), rows in table.group_by("Data_No", maintain_order=True)}
    scored = []
    for number, time in times.items():
        usual = float(np.mean([other[-1] for name, other in times.items() if name != number]))
        rows = slice(len(time) // 2, None, ROWS_A_SECOND)
        forecast = _forecast(run, usual, log, "--where", f"Data_No={number}")
        scored.append(np.column_stack([time[-1] - time, np.maximum(usual - time, 0), forecast])[rows])
    left, naive, low, likeliest, high = np.vstack(scored).T
    given = np.isfinite(likeliest)
    # A moment without a forecast is not let off: it is scored as if the forecast were zero.
    error = float(np.abs(np.nan_to_num(likeliest) - left).mean())
    return [
        Figure("remaining life, mean absolute error", error, f"{error:.1f} s", f"below {NAIVE} s", error < NAIVE),
        stated("the same of the usual life less the age", float(np.abs(naive - left).mean()), "s"),
        stated("moments with a forecast", float(100 * given.mean()), "%"),
        stated("truth within the 90 % range", float(100 * ((low <= left) & ~(left > high)).mean()), "%"),
    ]


def _forecast(run: Run, usual_life: float, *log: object) -> np.ndarray:
    """Low, likeliest and high for each row, in seconds."""
    plant = yaml.safe_load((REPOSITORY / "config" / "logs" / f"{run.name}.yaml").read_text("utf-8"))
    plant["assets"]["filter"]["parameters"]["usual_life"] = f"{usual_life} s"
    file, out = run.work / "plant.yaml", run.work / "rows.csv"
    file.write_text(yaml.safe_dump(plant), "utf-8")
    run.command("replay", file, *log, "--out", out)
    columns = [f"filter.time_to_limit{end} [h]" for end in (".low", "", ".high")]
    return pl.read_csv(out, infer_schema=False).select(columns).cast(pl.Float64).to_numpy() * 3600

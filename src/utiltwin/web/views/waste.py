"""What was wasted day by day, on the site's own calendar."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np

from utiltwin.plant import Plant
from utiltwin.store import StoreReader
from utiltwin.web.views.summary import known_sum

DAYS = 31
"""Enough to hold any month."""


@dataclass
class Wasted:
    """From the day `start` on. A null means that nothing was judged, or that there is no price."""

    start: str
    excess_kwh: float | None
    cost: float | None


@dataclass
class Waste:
    today: Wasted
    month: Wasted
    days: list[Wasted]


def waste(plant: Plant, store: StoreReader, now: float) -> Waste:
    today = datetime.fromtimestamp(now, plant.site.zone).date()
    dates = [today - timedelta(days=ago) for ago in range(DAYS - 1, -2, -1)]
    edges = [datetime.combine(date, time(), plant.site.zone).timestamp() for date in dates]
    names = [f"{asset}.{field}" for field in ("excess_power", "cost_per_hour") for asset in plant.assets]
    totals = store.totals(names, edges, missing_ok=True).total if names else np.zeros((DAYS, 0))
    count = len(plant.assets)
    days = [
        Wasted(date.isoformat(), known_sum(row[:count]), known_sum(row[count:]))
        for date, row in zip(dates[:-1], totals, strict=True)
    ]
    month = days[-today.day :]
    sums = known_sum([day.excess_kwh for day in month]), known_sum([day.cost for day in month])
    return Waste(days[-1], Wasted(month[0].start, *sums), days)

"""The geometry of bar charts over time, in per cent, so that a chart takes any width and its text keeps its size."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from utiltwin.physics.arrays import Array

_DAY = 86_400
_LABELS = 4


@dataclass(frozen=True, slots=True)
class Calendar:
    """A period cut at the site's own hours, days, weeks or months."""

    unit: str
    edges: list[float]
    labels: list[str]

    @classmethod
    def of(cls, start: float, end: float, zone: ZoneInfo) -> "Calendar":
        longest = (("hour", 3 * _DAY), ("day", 93 * _DAY), ("week", 500 * _DAY))
        unit = next((unit for unit, span in longest if end - start <= span), "month")
        edges = [start]
        while (edge := _next_edge(edges[-1], unit, zone)) < end:
            edges.append(edge)
        style = {"hour": "%a %H:%M", "month": "%b %Y"}.get(unit, "%d %b")
        labels = [datetime.fromtimestamp(edge, zone).strftime(style).lstrip("0") for edge in edges]
        return cls(unit, [*edges, end], labels)


def _next_edge(time: float, unit: str, zone: ZoneInfo) -> float:
    moment = datetime.fromtimestamp(time, zone).replace(minute=0, second=0, microsecond=0)
    if unit == "hour":
        return moment.timestamp() + 3600
    if unit == "month":
        return (moment.replace(day=1, hour=0) + timedelta(days=32)).replace(day=1).timestamp()
    return (moment.replace(hour=0) + timedelta(days=7 - moment.weekday() if unit == "week" else 1)).timestamp()


@dataclass(frozen=True, slots=True)
class Bar:
    label: str
    x: float
    used: float
    wasted: float
    labelled: bool


@dataclass(frozen=True, slots=True)
class BarChart:
    bars: list[Bar]
    width: float
    top: float
    """The value at the top of the axis."""


def bar_chart(calendar: Calendar, used: Array, wasted: Array) -> BarChart | None:
    """None if there is nothing to draw."""
    highest = float(np.nan_to_num(np.fmax(used, wasted)).max())
    if highest <= 0:
        return None
    decade = 10.0 ** math.floor(math.log10(highest))
    top = next(step * decade for step in (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10) if step * decade >= highest)
    count = len(calendar.labels)
    every = math.ceil(count / _LABELS)
    bars = [
        Bar(label, 100 * at / count, used[at], wasted[at], at % every == 0 and (at == 0 or at / count <= 0.8))
        for at, label in enumerate(calendar.labels)
    ]
    return BarChart(bars, 100 / count, top)

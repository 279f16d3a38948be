"""A valid plant, in SI."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from utiltwin.kinds import Kind, Link, Timing
from utiltwin.plant.fit import AssetFit, Calibration
from utiltwin.plant.sections import FitSettings, Site, StoreSettings, TimingSettings
from utiltwin.plant.settings import OutputSettings, PointSettings, Priority, SourceSettings
from utiltwin.plant.web import WebSettings
from utiltwin.units import Conversion, Unit

if TYPE_CHECKING:
    from utiltwin.plant.expression import Expression
    from utiltwin.plant.reports import ReportSettings
    from utiltwin.plant.topology import Topology


@dataclass(frozen=True, slots=True)
class Spread:
    """An error: a share of the value, and a part that is the same for all values."""

    share: float = 0.0
    absolute: float = 0.0


@dataclass(frozen=True, slots=True)
class AlarmLimits:
    """In the point's own unit; infinite where there is none."""

    low: float
    high: float
    deadband: float
    priority: Priority


@dataclass(slots=True)
class Point:
    """Its numbers are in its own unit."""

    name: str
    source: str
    """Empty for a derived point."""
    column: int
    """Its place in readings and samples."""
    unit: Unit
    settings: PointSettings
    accuracy: Spread | None = None
    plausible: tuple[float, float] = (-math.inf, math.inf)
    """Its `range`, or else what is possible for the inputs that read it."""
    limits: AlarmLimits | None = None
    expression: "Expression | None" = None
    used: bool = False


@dataclass(frozen=True, slots=True)
class Wire:
    point: Point
    conversion: Conversion


@dataclass(slots=True, eq=False)
class Asset:
    name: str
    kind: type[Kind]
    description: str
    parameters: dict[str, float]
    """Given or by default; the others are left out."""
    options: dict[str, Hashable]
    """Its choices and tables."""
    inputs: dict[str, Wire | float]
    """What the plant file gives."""
    design: dict[str, float]
    tolerances: dict[str, Spread]
    timing: Timing
    fed_by: tuple[str, ...]
    start: str | None
    end: str | None
    carrier: str
    priority: Priority | None
    links: dict[str, tuple[Link, tuple["Asset", ...]]] = field(default_factory=dict, repr=False)
    """Inputs that come from other assets."""
    has: frozenset[str] = frozenset()
    """Its fields that have a value, and `NAME.expected` for each quantity that it can check."""
    fit_settings: FitSettings | None = None
    fit: AssetFit | None = None
    """Its calibration, whose parameters are among `parameters`."""
    uncalibrated: dict[str, float] | None = field(default=None, repr=False)

    @property
    def datasheet(self) -> dict[str, float]:
        """Its parameters as the plant file has them."""
        return self.parameters if self.uncalibrated is None else self.uncalibrated

    @property
    def checks(self) -> list[str]:
        return [name for name in self.kind.fields if f"{name}.expected" in self.has]


@dataclass(frozen=True, slots=True)
class Plant:
    path: Path
    site: Site
    timing: TimingSettings
    sources: dict[str, SourceSettings]
    points: tuple[Point, ...]
    """The points of the sources, source by source."""
    derived: tuple[Point, ...]
    assets: dict[str, Asset]
    topology: "Topology"
    store: StoreSettings
    web: WebSettings
    outputs: dict[str, OutputSettings]
    files: tuple[Path, ...] = ()
    """All that it was read from."""
    calibration_file: Path | None = None
    """Where its calibration comes from, or would come from if the file existed."""
    calibration_override: Path | None = None
    """The one named on the command line, which a reload must keep."""
    reports: dict[str, "ReportSettings"] = field(default_factory=dict)

    @property
    def calibration(self) -> Calibration:
        return {name: asset.fit for name, asset in self.assets.items() if asset.fit}

    @property
    def all_points(self) -> tuple[Point, ...]:
        return self.points + self.derived

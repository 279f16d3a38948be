"""Running the installed commands on a log, and stating a figure against its goal."""

import json
import subprocess
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

REPOSITORY = Path(__file__).resolve().parents[2]


class AbsentData(Exception):
    pass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | str | None
    shown: str
    goal: str = ""
    met: bool | None = None
    """None for a figure that has no goal."""


def at_most(name: str, value: float, limit: float, unit: str = "", digits: int = 1) -> Figure:
    return replace(stated(name, value, unit, digits), goal=f"at most {limit:g} {unit}".strip(), met=value <= limit)


def stated(name: str, value: float, unit: str = "", digits: int = 1) -> Figure:
    return Figure(name, value, f"{value:.{digits}f} {unit}".strip())


def run_command(*arguments: object) -> str:
    command = [str(Path(sysconfig.get_path("scripts"), "utiltwin")), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def utiltwin(*arguments: object) -> Any:
    return json.loads(run_command(*arguments, "--json"))


@dataclass(frozen=True)
class Replayed:
    rows: pl.DataFrame
    """Its `time` is ISO 8601 text, which sorts as time does."""
    alarms: list[dict[str, Any]]

    def overlapping(self, classes: tuple[str, ...], start: str, end: str) -> list[dict[str, Any]]:
        return [a for a in self.alarms if a["class"] in classes and a["start"] < end and (a["end"] or "9") > start]


@dataclass(frozen=True)
class Run:
    name: str
    data: Path
    work: Path
    command: Callable[..., Any] = utiltwin

    def logs(self, pattern: str) -> list[Path]:
        if found := sorted(self.data.glob(pattern)):
            return found
        raise AbsentData(f"{self.name} is left out: there is no {self.data / pattern}.")

    def replay(self, log: Path, *period: str) -> Replayed:
        """Calibrate on `period`, given as that command's options, and replay the whole log."""
        plant = REPOSITORY / "config" / "logs" / f"{self.name}.yaml"
        calibration, out = self.work / "calibration.yaml", self.work / "rows.csv"
        self.command("calibrate", plant, log, *period, "--out", calibration)
        summary = self.command("replay", plant, log, "--calibration", calibration, "--out", out)
        return Replayed(pl.read_csv(out, infer_schema_length=None), summary["alarms"])

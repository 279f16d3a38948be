"""What exploring a device found, written as a plant file."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import yaml


@dataclass(frozen=True, slots=True)
class Found:
    label: str
    """What the device calls it."""
    entry: dict[str, Any]
    """Its settings as a point."""
    value: float | None
    note: str = ""


@dataclass(slots=True)
class Discovery:
    section: dict[str, Any] = field(default_factory=dict)
    """Settings of the source that exploring revealed."""
    found: list[Found] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    """What the notes show, for programs."""

    def points(self) -> dict[str, Found]:
        named: dict[str, Found] = {}
        for found in self.found:
            name = stem = _point_name(found.label)
            number = 1
            while name in named:
                name = f"{stem}_{(number := number + 1)}"
            named[name] = found
        return named

    def as_json(self, source: dict[str, Any]) -> dict[str, Any]:
        points = [
            {"name": name, **found.entry, "value": _finite(found.value), "note": found.note}
            for name, found in self.points().items()
        ]
        return {"source": source | self.section, "points": points, "notes": self.notes, **self.details}

    def as_plant_file(self, name: str, source: dict[str, Any]) -> str:
        """Valid as it stands: everything else is in comments."""
        lines = [_comment(note) for note in self.notes] + ["sources:", f"  {name}:"]
        lines += [f"    {_inline({key: value})[1:-1]}" for key, value in (source | self.section).items()]
        lines.append("    points:" if self.found else "    points: {}")
        for point, found in self.points().items():
            value = "no value" if _finite(found.value) is None else f"{found.value:.7g}"
            remark = _comment(f"{value}; {found.note}" if found.note else value)
            lines.append(f"      {_inline({point: found.entry})[1:-1]}  {remark}")
        return "\n".join(lines)


def _point_name(label: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    name = re.sub(r"[^a-z0-9]+", "_", plain.lower())[-60:].strip("_")
    return name if name[:1].isalpha() else f"point_{name}".rstrip("_")


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _inline(value: dict[str, Any]) -> str:
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf).strip()


def _comment(text: str) -> str:
    """A device's text can neither end the comment nor steer the terminal."""
    return ("# " + "".join(c if c.isprintable() else " " for c in text)).rstrip()

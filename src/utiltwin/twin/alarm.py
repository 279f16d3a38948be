"""What an alarm says."""

from dataclasses import dataclass
from typing import Literal

from utiltwin.plant.settings import Priority

AlarmClass = Literal["energy", "process", "sensor", "link"]


@dataclass(frozen=True, slots=True)
class Diagnosis:
    """What is wrong, where, and what it costs."""

    subject: str
    """An asset, a point, a source or an output."""
    fault: str
    category: AlarmClass
    priority: Priority
    message: str
    """Enough to act on without opening anything else: the fault, its evidence, its cost and the advice."""
    advice: str = ""
    evidence: tuple[str, ...] = ()
    candidates: tuple[str, ...] = ()
    """Other causes that would look the same with the sensors there are."""
    since: float | None = None
    """When the symptom first showed, in seconds since 1970; the alarm itself starts a delay later."""
    excess_kw: float | None = None
    cost_per_hour: float | None = None
    cost_per_year: float | None = None


@dataclass(frozen=True, slots=True)
class Change:
    """A fault that has outlasted its on delay, or has been gone for its off delay."""

    time: float
    active: bool
    diagnosis: Diagnosis

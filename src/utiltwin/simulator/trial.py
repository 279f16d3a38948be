"""The twin against the simulator: what it found, beside what was really wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from utiltwin.plant import Plant
from utiltwin.simulator.engine import Injection, Simulator
from utiltwin.twin.twin import Twin

MONDAY = 1_767_571_200.0
HOUR = 3600.0


@dataclass(frozen=True, slots=True)
class Trial:
    alarms: set[tuple[str, str]]
    """The subject and fault of every alarm raised."""
    raised: int
    reported_kw: float
    """The site's mean excess, once the faults have had time to show."""
    true_kw: float
    """What the plant then bought beyond the same plant without the faults."""


def trial(
    plant: Plant, faults: Sequence[tuple[str, str]] = (), *, seed: int = 0, hours: float = 24, step: float = 60
) -> Trial:
    """The faults set in after the first sixth of the run, and power is compared over its second half."""
    time = MONDAY + np.arange(0, hours * HOUR, step)
    faulty, healthy = Simulator(plant, seed), Simulator(plant, seed)
    for asset, fault in faults:
        faulty.inject(Injection(asset, fault, start=time[len(time) // 6]))
    findings = Twin(plant, step).step(faulty.advance(time))
    late = slice(len(time) // 2, None)
    true_kw = 0.0
    if faults:
        healthy.advance(time)
        true_kw = float(np.mean(faulty.power[late] - healthy.power[late])) / 1e3
    raised = [(change.diagnosis.subject, change.diagnosis.fault) for change in findings.changes if change.active]
    return Trial(set(raised), len(raised), float(np.nansum(findings.excess_kw[late], axis=1).mean()), true_kw)

"""The twin, uncalibrated, against the simulator on all five examples. It needs no data folder."""

import os
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from random import Random

import numpy as np
import polars as pl

from benchmarks.accuracy.rig import REPOSITORY, Figure, Run, at_most, run_command, utiltwin
from utiltwin.kinds import find_kind, kind_names
from utiltwin.plant import Plant, load_plant
from utiltwin.simulator.engine import Simulator
from utiltwin.simulator.trial import Trial, trial

# The hours and step of a trial. The water plant's tank and filters cycle over days, so it runs for longer.
EXAMPLES = {
    "compressed-air": (24, 60),
    "dust-extraction": (24, 60),
    "water-treatment": (144, 300),
    "refrigeration": (24, 60),
    "steam": (24, 60),
}
FIRST_SEED = int(os.environ.get("UTILTWIN_FIRST_SEED", "200"))
SEEDS = range(FIRST_SEED, FIRST_SEED + 3)
TRIPLES = 4  # for each example and seed
HEALTHY_DAYS = 7
WITHIN = 15.0  # %
_NOTHING_KW = 0.01

AssetFault = tuple[str, str]


@dataclass(frozen=True)
class Case:
    example: str
    seed: int
    faults: tuple[AssetFault, ...]


def measure(run: Run) -> list[Figure]:
    singles = [case for example in EXAMPLES for seed in SEEDS for case in _singles(example, seed)]
    triples = [case for example in EXAMPLES for seed in SEEDS for case in _triples(example, seed)]
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4), get_context("spawn")) as pool:
        healthy = [pool.submit(_healthy_week, example, seed, run.work) for example in EXAMPLES for seed in SEEDS]
        through_commands = [next(case for case in triples if case.example == example) for example in EXAMPLES]
        replays = [pool.submit(_replayed, case, run.work) for case in through_commands]
        found = dict(zip(singles + triples, pool.map(_tried, singles + triples, chunksize=8), strict=True))
    costly = [case for case in singles if case.faults[0] in _energy_faults(case.example)]
    alarms, asset_days = np.sum([week.result() for week in healthy], axis=0)
    agreeing = sum(_agree(found[case], *done.result()) for case, done in zip(through_commands, replays, strict=True))
    false_alarms = f"false alarms per 100 asset-days ({alarms} in {asset_days})"
    return [
        *_naming({case: found[case] for case in singles}),
        _share("three faults at once, all rightly named", [_is_right(case, found[case]) for case in triples]),
        *_pricing("one fault", {case: found[case] for case in costly}),
        *_pricing("three faults", {case: found[case] for case in triples}),
        at_most(false_alarms, float(100 * alarms / asset_days), 1, digits=2),
        Figure("examples where the commands give the same", agreeing, str(agreeing), "all", agreeing == len(EXAMPLES)),
    ]


def _naming(found: dict[Case, Trial]) -> list[Figure]:
    """Each declared fault counts once: by the share of its trials that named it, or as missed if it had none."""
    outcomes = defaultdict(list)
    for case, result in found.items():
        [(asset, fault)] = case.faults
        outcomes[f"{_plant(case.example).assets[asset].kind.name} {fault}"].append(_is_right(case, result))
    declared = [f"{kind} {fault.name}" for kind in kind_names() for fault in find_kind(kind).faults]
    share = 100 * sum(float(np.mean(outcomes.get(name, 0))) for name in declared) / len(declared)
    untried = ", ".join(name for name in declared if name not in outcomes) or "none"
    failed = ", ".join(f"{name} ({r.count(False)} of {len(r)})" for name, r in outcomes.items() if not all(r)) or "none"
    return [
        Figure(f"of {len(declared)} faults, rightly named", share, f"{share:.1f} %", "at least 90 %", share >= 90),
        Figure("missed, since no example can show them", untried, untried),
        Figure("missed or misnamed in trials", failed, failed),
    ]


def _pricing(label: str, found: dict[Case, Trial]) -> list[Figure]:
    """The goal is judged twice: on the errors pooled without their signs, and on every single trial."""
    costing = {c: t for c, t in found.items() if max(abs(t.true_kw), abs(t.reported_kw)) > _NOTHING_KW}
    errors, pooled = _errors(list(costing.values()))
    near = _share(f"{label}: trials within {WITHIN:g} %", (errors <= WITHIN).tolist())
    figures = [
        at_most(f"{label}: pooled error of the site's excess kW", pooled, WITHIN, "%"),
        Figure(near.name, near.value, near.shown, "all", bool(np.all(errors <= WITHIN))),
        Figure(f"{label}: median error", float(np.median(errors)), f"{np.median(errors):.1f} %"),
    ]
    for example in EXAMPLES:
        errors, pooled = _errors([result for case, result in costing.items() if case.example == example])
        near = _share(f"{label}, {example}", (errors <= WITHIN).tolist())
        shown = f"{near.shown} within; median {np.median(errors):.1f} %, pooled {pooled:.1f} %"
        figures.append(Figure(near.name, near.value, shown))
    return figures


def _errors(trials: Sequence[Trial]) -> tuple[np.ndarray, float]:
    """In % of the truth: each trial's, and the sum of their sizes."""
    true = np.abs([result.true_kw for result in trials])
    off = np.abs([result.reported_kw - result.true_kw for result in trials])
    return 100 * off / np.maximum(true, _NOTHING_KW), float(100 * off.sum() / true.sum())


def _share(name: str, outcomes: Sequence[bool]) -> Figure:
    share = 100 * sum(outcomes) / len(outcomes)
    return Figure(name, share, f"{sum(outcomes)} of {len(outcomes)} ({share:.0f} %)")


def _is_right(case: Case, result: Trial) -> bool:
    """Its alarms were raised, and no other energy alarm."""
    return result.alarms >= set(case.faults) and not (result.alarms - set(case.faults)) & _energy_faults(case.example)


def _singles(example: str, seed: int) -> list[Case]:
    """Each fault of each kind, on one of the assets that can show it."""
    random = Random(f"{example} {seed}")
    return [Case(example, seed, (random.choice(places),)) for places in _places(example)]


def _triples(example: str, seed: int) -> list[Case]:
    """Three different energy faults, on three assets."""
    random, cases = Random(f"{example} {seed} at once"), list[Case]()
    costly = [places for places in _places(example) if places[0] in _energy_faults(example)]
    while len(cases) < TRIPLES:
        faults = tuple(random.choice(places) for places in random.sample(costly, 3))
        if len({asset for asset, _ in faults}) == len(faults):
            cases.append(Case(example, seed, faults))
    return cases


@cache
def _places(example: str) -> list[list[AssetFault]]:
    places = defaultdict(list)
    for asset, fault in Simulator(_plant(example)).faults():
        places[_plant(example).assets[asset].kind.name, fault].append((asset, fault))
    return list(places.values())


@cache
def _energy_faults(example: str) -> set[AssetFault]:
    assets = _plant(example).assets.values()
    return {(asset.name, fault.name) for asset in assets for fault in asset.kind.faults if fault.category == "energy"}


def _file(example: str) -> Path:
    return REPOSITORY / "config" / "examples" / f"{example}.yaml"


@cache
def _plant(example: str) -> Plant:
    return load_plant(_file(example), offline=True)


def _tried(case: Case) -> Trial:
    hours, step = EXAMPLES[case.example]
    return trial(_plant(case.example), case.faults, seed=case.seed, hours=hours, step=step)


def _healthy_week(example: str, seed: int, work: Path) -> tuple[int, int]:
    """Its alarms of any class, and the days of the assets that can raise one."""
    log = work / f"{example}-{seed}.csv"
    _simulate(example, seed, log, "--duration", f"{HEALTHY_DAYS} d")
    watching = {asset for places in _places(example) for asset, _ in places}
    return len(utiltwin("replay", _file(example), log)["alarms"]), HEALTHY_DAYS * len(watching)


def _replayed(case: Case, work: Path) -> tuple[set[AssetFault], float]:
    """What `trial` does, through the commands: the alarms, and the site's excess kW over the second half."""
    log, out = work / f"{case.example}-faulty.csv", work / f"{case.example}-rows.csv"
    hours, step = EXAMPLES[case.example]
    faults = (f"--fault={asset}.{fault}@{hours / 6} h" for asset, fault in case.faults)
    _simulate(case.example, case.seed, log, "--duration", f"{hours} h", "--step", f"{step} s", *faults)
    alarms = utiltwin("replay", _file(case.example), log, "--out", out)["alarms"]
    excess = pl.read_csv(out, infer_schema=False).select(pl.col(r"^[^.]+\.excess_power \[kW\]$").cast(float))
    site = excess.sum_horizontal().to_numpy()
    return {(alarm["subject"], alarm["fault"]) for alarm in alarms}, float(site[len(site) // 2 :].mean())


def _simulate(example: str, seed: int, log: Path, *options: str) -> None:
    run_command("simulate", _file(example), "--out", log, "--seed", seed, "--from", "2026-01-05T00:00Z", *options)


def _agree(result: Trial, alarms: set[AssetFault], kw: float) -> bool:
    return alarms == result.alarms and abs(kw - result.reported_kw) <= 0.001 * result.reported_kw

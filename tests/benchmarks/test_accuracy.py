"""The figures of docs/accuracy.md, with the commands run in this process to save their start-up."""

import os
from importlib import import_module
from pathlib import Path

import pytest
from support.command import utiltwin
from support.paths import ROOT

DATA = Path(os.environ.get("UTILTWIN_DATA", ROOT.parent / "shared" / "data"))


@pytest.mark.parametrize("row", ["skab-pump", "chiller-singapore", "boiler-ubc", "ro-wrd"])
def test_the_goals_are_met(row, tmp_path, monkeypatch):
    if not (DATA / row).is_dir():
        pytest.skip(f"there is no {DATA / row}")
    monkeypatch.syspath_prepend(ROOT)
    run = import_module("benchmarks.accuracy.rig").Run(
        row, DATA / row, tmp_path, lambda *a: utiltwin(*a, "--json").json()
    )
    figures = import_module(f"benchmarks.accuracy.{row.replace('-', '_')}").measure(run)
    goals = [figure for figure in figures if figure.goal]
    assert len(goals) >= 3
    assert [figure for figure in goals if not figure.met] == []
    assert all(figure.value > 95 for figure in figures if "with an expected value" in figure.name)

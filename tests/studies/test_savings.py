import numpy as np
import pytest
from support.command import utiltwin
from support.repairs import COMPRESSOR, FILTER, compressor_log, fill_store, filter_log, write_files

REPAIR = ("--asset", "c1", "--repair", "2026-01-15T00:00Z")


def test_the_saving_is_what_the_fault_drew(tmp_path):
    saving = utiltwin("savings", fill_store(tmp_path, COMPRESSOR, compressor_log(12)), *REPAIR, "--json").json()
    assert (saving["finding"], saving["basis"]) == ("saving", "meter")
    assert saving["saving_kw"] == pytest.approx(12, abs=0.1)
    assert saving["uncertainty_kw"] < 0.2
    assert saving["saving_cost_per_year"] == pytest.approx(12 * 8760 * 0.14, rel=0.01)
    assert saving["saving_co2_kg_per_year"] == pytest.approx(12 * 8760 * 0.05, rel=0.01)


def test_running_less_is_no_saving(tmp_path):
    files = write_files(tmp_path, COMPRESSOR, compressor_log(0, hours_a_day=(20, 8)))
    saving = utiltwin("savings", *files, *REPAIR, "--json").json()
    assert (saving["finding"], saving["basis"]) == ("no_change", "meter")
    assert abs(saving["saving_kw"]) < 0.1


def test_it_is_counted_at_the_running_hours_after_the_repair(tmp_path):
    files = write_files(tmp_path, COMPRESSOR, compressor_log(12, hours_a_day=(20, 8)))
    saving = utiltwin("savings", *files, *REPAIR, "--before", "7 d", "--after", "7 d", "--json").json()
    assert saving["saving_kw"] == pytest.approx(12 * 8 / 24, rel=0.03)
    assert saving["before"]["start"] == "2026-01-08T01:00:00+01:00"


def test_more_power_after_is_a_loss(tmp_path):
    outcome = utiltwin("savings", *write_files(tmp_path, COMPRESSOR, compressor_log(-3)), *REPAIR)
    assert "c1 uses more than before" in outcome.out


def test_an_asset_without_a_meter_gets_a_modelled_saving(tmp_path):
    time, columns = filter_log(20, 0, np.inf)
    columns["flow"] = 100 + np.random.default_rng(1).normal(0, 0.1, len(time))
    columns["drop"] = np.where(np.arange(len(time)) < 1440, 1.4, 0.2) * columns["flow"] / 100
    plant = FILTER.replace("drop: drop}", "drop: drop, pumping_efficiency: 0.5}")
    saving = utiltwin("savings", *write_files(tmp_path, plant, (time, columns)), "--asset", "f1", *REPAIR[2:], "--json")
    assert saving.json()["basis"] == "model"
    assert saving.json()["saving_kw"] == pytest.approx(100 / 3600 * 1.2e5 / 0.5 / 1e3, rel=0.02)


def test_a_dead_meter_after_the_repair_is_no_saving(tmp_path):
    time, columns = compressor_log(12)
    columns["c1_power"][1440:] = np.nan
    outcome = utiltwin("savings", *write_files(tmp_path, COMPRESSOR, (time, columns)), *REPAIR)
    assert outcome.status == 2
    assert "too few good readings after" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--asset", "c2", "--repair", "2026-01-06"), '"c2" is not an asset'),
        (("--asset", "c1", "--repair", "soon"), "is not a time"),
        (("--asset", "c1", "--repair", "2027-01-01"), "They run from 2026-01-05"),
        (("--asset", "c1", "--repair", "2026-01-06", "--before", "7"), "--before"),
    ],
)
def test_a_wrong_argument_is_named(tmp_path, arguments, message):
    outcome = utiltwin("savings", *write_files(tmp_path, COMPRESSOR, compressor_log(0, days=2)), *arguments)
    assert outcome.status == 2
    assert message in outcome.err

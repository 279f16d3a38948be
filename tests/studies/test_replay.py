import csv

import pytest
from support.command import utiltwin
from support.compressor_plant import EXPECTED_KW, PLANT


@pytest.fixture
def files(tmp_path):
    """Three hours by the minute. In the second the compressor draws 122 kW, and in the last ten minutes it is off."""
    rows = [
        f"2026-07-01 {8 + minute // 60:02}:{minute % 60:02},{kw},{kw > 0:d},1,7.23675"
        for minute, kw in enumerate([102] * 60 + [122] * 60 + [102] * 50 + [0] * 10)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,c1_power,c1_running,c1_loaded,header_pressure", *rows]))
    (tmp_path / "plant.yaml").write_text(PLANT.replace("alarm_on: 1 s", "alarm_on: 5 min, smoothing: 0 s"))
    return tmp_path / "plant.yaml", tmp_path / "log.csv"


def test_the_json_has_energy_cost_and_alarms(files):
    result = utiltwin("replay", *files, "--json").json()
    assert result["rows"] == 180
    assert result["assets"]["c1"]["excess_kwh"] == pytest.approx(122 - EXPECTED_KW, rel=0.01)
    assert result["assets"]["c1"]["cost"] == pytest.approx(0.14 * result["assets"]["c1"]["excess_kwh"])
    (alarm,) = result["alarms"]
    told = [alarm[key] for key in ("subject", "class", "start", "end")]
    assert told == ["c1", "energy", "2026-07-01T09:05:00+02:00", "2026-07-01T10:01:00+02:00"]


def test_the_rows_file_has_a_row_for_each_row(files, tmp_path):
    assert "1 alarm" in utiltwin("replay", *files, "--out", tmp_path / "rows.csv").out
    rows = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert len(rows) == 180
    assert [(rows[n]["c1.state"], rows[n]["c1.alarm"]) for n in (0, 62, 90, 179)] == [
        *(("ok", ""), ("deviating", ""), ("deviating", "high_power"), ("off", ""))
    ]
    assert rows[90]["time"] == "2026-07-01T09:30:00+02:00"
    assert float(rows[90]["c1.power.measured [kW]"]) == 122
    assert float(rows[90]["c1.power.expected [kW]"]) == pytest.approx(EXPECTED_KW, rel=0.003)
    assert float(rows[90]["c1.excess_power [kW]"]) == pytest.approx(122 - EXPECTED_KW, abs=0.3)
    assert rows[179]["c1.power.expected [kW]"] == ""


def test_the_log_is_never_overwritten(files):
    before = files[1].read_text()
    assert utiltwin("replay", *files, "--out", files[1]).status == 2
    assert files[1].read_text() == before

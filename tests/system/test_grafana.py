"""Every query of the shipped dashboards, against databases that a real daemon has filled. Grafana is not run."""

import re
import time

import pytest
from support.compressor_plant import EXPECTED_KW
from support.daemon import Daemon
from support.dashboards import DASHBOARDS, queries
from support.databases import InfluxDb, VictoriaMetrics
from support.libmodbus import Libmodbus
from support.paths import ROOT
from support.sites import site
from support.waiting import wait_for

WASTE = pytest.approx(122 - EXPECTED_KW, abs=0.3)
COST = pytest.approx(0.14 * (122 - EXPECTED_KW), abs=0.05)
CHOSEN = {"site": "Sugar works", "asset": "c1", "quantity": "power"}


@pytest.fixture(scope="module")
def databases(tmp_path_factory):
    """VictoriaMetrics both scrapes and is sent to, as in compose.yaml, so a sum that counts twice would show."""
    folder = tmp_path_factory.mktemp("grafana")
    victoria = VictoriaMetrics(folder / "victoria")
    with Libmodbus(folder / "plc") as plc, InfluxDb(folder / "influx") as influx:
        outputs = f"""outputs:
          historian: {{type: influxdb, version: 1, url: "{influx.url}"}}
          fleet: {{type: influxdb, url: "{victoria.url}", points: false}}"""
        daemon = Daemon(folder / "daemon", site(plc, kw=122) + outputs)
        scrape = (ROOT / "deploy" / "container" / "scrape.yaml").read_text()
        scrape = scrape.replace("utiltwin:8470", f"127.0.0.1:{daemon.port}").replace("10s", "1s")
        (victoria.folder / "scrape.yaml").write_text(scrape)
        victoria.command.append("-promscrape.config=scrape.yaml")
        with victoria, daemon:
            wait_for(lambda: any(alarm["class"] == "energy" for alarm in daemon.alarms()))
            wait_for(lambda: victoria.query('utiltwin_alarm_active{job="utiltwin", class="energy"}', time.time()))
            yield influx, victoria


def answers(texts, ask):
    return {key: wait_for(lambda text=text: ask(text), what=f"data for {key}: {text}") for key, text in texts.items()}


def ask_victoria(victoria, text):
    if variable := re.fullmatch(r"label_values\((.+), (\w+)\)", text):
        answer = victoria.request("GET", f"/api/v1/label/{variable[2]}/values", params={"match[]": variable[1]})
        return answer.raise_for_status().json()["data"]
    return [value for _, value in victoria.query(text, time.time())]


def test_the_influxdb_dashboard(databases):
    def full_rows(text):
        """A misspelt field gives no error, only nulls. Nobody has acted on the alarm, so it has no actor."""
        return [row for row in databases[0].query(text) if None not in (row | {"actor": ""}).values()]

    found = answers(queries("site-influxdb", **CHOSEN, timeFilter="time > now() - 10m", __interval="1s"), full_rows)
    assert {name: found[f"${name}"][0]["value"] for name in CHOSEN} == CHOSEN
    assert (found["Waste now/A"][0]["last"], found["Waste now, by asset/A"][0]["kW"]) == (WASTE, WASTE)
    assert found["Its cost/A"][0]["last"] == COST
    assert found["$asset: $quantity/A"][-1]["expected"] == pytest.approx(EXPECTED_KW, rel=0.003)
    assert ("raised", "high_power") in [(row["action"], row["fault"]) for row in found["Alarm journal/A"]]


def test_the_prometheus_dashboard(databases):
    texts = queries("site-prometheus", **CHOSEN, __rate_interval="1m")
    found = answers(texts, lambda text: ask_victoria(databases[1], text))
    assert all(value in found[f"${name}"] for name, value in CHOSEN.items())
    assert (found["Waste now/A"], found["Its cost per hour/A"]) == ([WASTE], [COST])
    assert found["$asset: $quantity/B"] == [pytest.approx(EXPECTED_KW, rel=0.003)]
    assert found["Assets not judged/A"] == [0]


def test_the_fleet_dashboard(databases):
    found = answers(queries("fleet", silence="2m"), lambda text: ask_victoria(databases[1], text))
    assert (found["Waste now/A"], found["The 20 largest losses/A"], found["Its cost/A"]) == ([WASTE], [WASTE], [COST])
    assert (found["Sites online/A"], found["Sites offline/A"]) == ([1], [0])


def test_no_dashboard_is_left_out():
    assert {file.stem for file in DASHBOARDS.iterdir()} == {"site-influxdb", "site-prometheus", "fleet"}

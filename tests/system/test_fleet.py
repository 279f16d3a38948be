"""Three daemons, one Mosquitto and one VictoriaMetrics, seen through the fleet dashboard's queries."""

import json
import subprocess
import time
from contextlib import ExitStack

import pytest
from support.compressor_plant import EXPECTED_KW
from support.daemon import Daemon
from support.dashboards import queries
from support.databases import VictoriaMetrics
from support.libmodbus import Libmodbus
from support.mosquitto import Mosquitto
from support.process import program
from support.sites import site, stored_ticks
from support.waiting import wait_for

DRAWN_KW = {"Lille": 122, "Metz": 142, "Nantes": 132}
FLEET = queries("fleet", silence="5s")


def online_at_the_broker(broker):
    command = [program("mosquitto_sub"), *broker.client_options(), "-t", "utiltwin/+/status", "-C", "3", "-W", "5"]
    messages = map(json.loads, subprocess.run(command, capture_output=True, check=False).stdout.splitlines())
    return {message["site"]: message["online"] for message in messages}


def test_sites_are_ranked_and_a_killed_one_is_offline_while_the_others_stay_whole(tmp_path):
    def by_site(panel):
        return {labels["site"]: value for labels, value in victoria.query(FLEET[f"{panel}/A"], time.time())}

    def ranked(*names):
        expected = [(name, pytest.approx(DRAWN_KW[name] - EXPECTED_KW, abs=0.3)) for name in names]
        return list(by_site("Sites by waste").items()) == expected

    def delivered(name, until):
        rows = victoria.export(f'utiltwin_site_up{{site="{name}"}}')
        return sorted(tick for row in rows for tick in row["timestamps"] if tick <= until)

    with ExitStack() as stack:
        plc = stack.enter_context(Libmodbus(tmp_path / "plc"))
        broker = stack.enter_context(Mosquitto(tmp_path / "broker"))
        victoria = stack.enter_context(VictoriaMetrics(tmp_path / "victoria"))
        outputs = f"""outputs:
          fleet: {{type: influxdb, url: "{victoria.url}", points: false, gzip: true}}
          broker: {{type: mqtt, url: "{broker.url}", points: false}}"""
        daemons = {
            name: stack.enter_context(Daemon(tmp_path / name, site(plc, name, kw, unit) + outputs))
            for unit, (name, kw) in enumerate(DRAWN_KW.items(), 1)
        }
        wait_for(lambda: ranked("Metz", "Nantes", "Lille"))
        wait_for(lambda: online_at_the_broker(broker) == dict.fromkeys(DRAWN_KW, True))

        daemons["Metz"].kill()
        wait_for(lambda: online_at_the_broker(broker) == {"Lille": True, "Metz": False, "Nantes": True})
        wait_for(lambda: by_site("Site status") == {"Lille": 1, "Metz": 0, "Nantes": 1})
        wait_for(lambda: ranked("Nantes", "Lille"))
        for name in ("Lille", "Nantes"):
            ticks = stored_ticks(daemons[name])
            wait_for(lambda name=name, ticks=ticks: delivered(name, ticks[-1]) == ticks)

        daemons["Metz"].start()
        wait_for(lambda: ranked("Metz", "Nantes", "Lille"))
        wait_for(lambda: online_at_the_broker(broker) == dict.fromkeys(DRAWN_KW, True))

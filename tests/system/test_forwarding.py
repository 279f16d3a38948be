"""What a whole daemon owes its outputs: every tick once, and no secret shown."""

import pytest
from support.daemon import Daemon
from support.databases import InfluxDb
from support.libmodbus import Libmodbus
from support.mosquitto import Mosquitto
from support.sites import site, stored_ticks
from support.waiting import free_port, wait_for


@pytest.fixture
def plc(tmp_path):
    with Libmodbus(tmp_path / "plc") as server:
        yield server


def test_after_an_outage_and_a_kill_the_database_holds_every_stored_tick_once(tmp_path, plc):
    def backlog():
        return daemon.get("health")["outputs"]["historian"]["backlog"]

    def in_database():
        return [row["time"] for row in influx.query("SELECT up FROM utiltwin_site")]

    with InfluxDb(tmp_path / "influx") as influx:
        plant = site(plc) + f"outputs: {{historian: {{type: influxdb, version: 1, url: '{influx.url}'}}}}"
        with Daemon(tmp_path / "daemon", plant) as daemon:
            wait_for(in_database)
            influx.kill()
            wait_for(lambda: backlog() >= 10)
            # The store and the buffer each commit a tick by themselves, so the one under way at the kill is in doubt.
            daemon.kill()

            killed_at = stored_ticks(daemon)[-1]
            daemon.start()
            wait_for(lambda: backlog() >= 15)
            influx.start()
            ticks = stored_ticks(daemon)
            wait_for(lambda: max(in_database()) >= ticks[-1])

            def sure(times):
                return [tick for tick in times if tick <= ticks[-1] and not killed_at <= tick <= killed_at + 200]

            assert sure(in_database()) == sure(ticks)
            assert ticks[-1] > killed_at + 200
            assert daemon.get("health")["outputs"]["historian"]["dropped"] == 0


def test_secrets_reach_neither_the_log_nor_the_api_nor_the_disk(tmp_path, plc):
    secret = "Tr0ub4dor-and-more"
    with (
        InfluxDb(tmp_path / "influx", admin=("twin", "another")) as influx,
        Mosquitto(tmp_path / "broker", users={"twin": "another"}) as broker,
    ):
        login = "user: twin, password: '${SECRET}'"
        sources = f"""\
  sensors: {{type: mqtt, url: '{broker.url}', {login}, points: {{room: {{topic: room, unit: degC}}}}}}
  scada: {{type: opcua, url: 'opc.tcp://127.0.0.1:{free_port()}', security: Basic256Sha256, {login},
    points: {{level: {{node: 'ns=2;s=L'}}}}}}
"""
        outputs = f"""outputs:
          one: {{type: influxdb, version: 1, url: '{influx.url}', {login}}}
          two: {{type: influxdb, version: 2, url: '{influx.url}', org: o, bucket: b, token: '${{SECRET}}'}}
          broker: {{type: mqtt, url: '{broker.url}', {login}}}
          hook: {{type: notify, group: 1 s, urls: ['json://twin:${{SECRET}}@127.0.0.1:{free_port()}/']}}"""
        plant = site(plc).replace("assets:\n", f"{sources}assets:\n") + outputs
        with Daemon(tmp_path / "daemon", plant, "--log-json", env={"SECRET": secret}) as daemon:
            failing = {"sensors", "scada", "one", "two", "broker", "hook"}
            wait_for(lambda: failing <= {alarm["subject"] for alarm in daemon.alarms()})
            # A secret in the wrong place, where an error would repeat it.
            daemon.write(plant.replace("948 m3/h", "'${SECRET}'").replace("version: 1", "version: '${SECRET}'"))
            refusal = daemon.http.post("/api/v1/reload")
            assert refusal.status_code == 400
            wait_for(lambda: "plant_file" in {alarm["subject"] for alarm in daemon.alarms()})

            paths = daemon.http.get("/api/v1/openapi.json").raise_for_status().json()["paths"]
            shown = {path: daemon.http.get(path).text for path in paths if "get" in paths[path] and "{" not in path}
            assert {"/metrics", "/api/v1/health", "/api/v1/alarms", "/api/v1/points"} <= set(shown)
            shown |= {"reload": refusal.text, "asset": str(daemon.get("assets/c1"))}
            daemon.stop()
    files = [daemon.folder / "server.log", *(file for file in (daemon.folder / "data").rglob("*") if file.is_file())]
    shown |= {file.name: file.read_text("latin-1") for file in files}
    assert [where for where, text in shown.items() if secret in text] == []

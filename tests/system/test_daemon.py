"""The daemon against servers that we did not write: libmodbus and node-opcua."""

import pytest
from support.command import utiltwin
from support.compressor_plant import EXPECTED_KW, HEALTHY, PLANT
from support.daemon import Daemon
from support.libmodbus import Libmodbus
from support.node_opcua import NodeOpcUa
from support.waiting import wait_for


@pytest.fixture(scope="module")
def scada(tmp_path_factory):
    with NodeOpcUa(tmp_path_factory.mktemp("scada"), {"Air.Header.P": HEALTHY["header_pressure"]}) as server:
        yield server


@pytest.fixture
def plc(tmp_path):
    with Libmodbus(tmp_path / "plc") as server:
        server.set(0, 102.0, type="float32")
        server.set(10, 0b11)
        yield server


@pytest.fixture
def plant(plc, scada):
    return PLANT.replace("opc.tcp://127.0.0.1:4840", scada.url).replace("tcp://127.0.0.1:5020", plc.url)


@pytest.fixture
def daemon(tmp_path, plant):
    with Daemon(tmp_path / "daemon", plant) as running:
        wait_for(lambda: state(running) == "ok" and not running.alarms())
        yield running


def state(daemon):
    return daemon.named("assets")["c1"]["state"]


def test_expected_power_is_the_worked_case_and_more_power_is_a_costed_alarm(daemon, plc):
    assert daemon.named("assets")["c1"]["quantities"]["power"]["expected"] == pytest.approx(EXPECTED_KW, rel=0.003)
    pressure = daemon.named("points")["header_pressure"]
    assert (pressure["value"], pressure["unit"], pressure["quality"]) == (HEALTHY["header_pressure"], "barg", "good")

    plc.set(0, 122.0, type="float32")
    (alarm,) = wait_for(daemon.alarms)
    assert (alarm["subject"], alarm["class"]) == ("c1", "energy")
    assert alarm["excess_kw"] == pytest.approx(122 - EXPECTED_KW, abs=0.3)
    assert daemon.named("assets")["c1"]["cost_per_hour"] == pytest.approx(0.14 * (122 - EXPECTED_KW), abs=0.05)

    plc.set(0, 102.0, type="float32")
    wait_for(lambda: not daemon.alarms())
    assert {request.function for request in plc.requests()} == {3}


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_history_and_alarms_survive(daemon, plc, ending):
    plc.set(0, 122.0, type="float32")
    (alarm,) = wait_for(daemon.alarms)
    daemon.http.post(f"/api/v1/alarms/{alarm['id']}/acknowledge").raise_for_status()
    ticks = len(daemon.history("c1_power"))
    wait_for(lambda: len(daemon.history("c1_power")) > ticks + 2)
    before = {series: daemon.history(series) for series in ("c1_power", "c1.power.expected")}

    getattr(daemon, ending)()
    daemon.start()
    wait_for(lambda: state(daemon) == "deviating")
    for series, kept in before.items():
        assert kept.items() <= daemon.history(series).items()
    (restored,) = [one for one in daemon.alarms() if one["subject"] == "c1"]
    assert (restored["id"], restored["start"], restored["acknowledged"]) == (alarm["id"], alarm["start"], True)
    assert daemon.log.count("raised: c1") == 1


def test_it_starts_with_a_device_off_and_raises_one_link_alarm(tmp_path, plant, plc):
    plc.kill()
    with Daemon(tmp_path / "daemon", plant) as daemon:
        wait_for(lambda: daemon.named("points")["header_pressure"]["quality"] == "good")
        wait_for(lambda: [(alarm["subject"], alarm["class"]) for alarm in daemon.alarms()] == [("plc", "link")])
        asset = daemon.named("assets")["c1"]
        assert (asset["state"], asset["excess_kw"]) == ("unknown", None)
        assert "plc" in asset["reason"]
        assert daemon.named("points")["c1_power"]["value"] is None
        plc.start()
        wait_for(lambda: state(daemon) == "ok" and not daemon.alarms())
        assert daemon.log.count("raised: Source plc") == 1


def test_a_changed_file_is_taken_up_and_a_wrong_one_is_not(daemon, plant):
    def expected():
        return daemon.named("assets")["c1"]["quantities"]["power"]["expected"]

    before = wait_for(lambda: daemon.history("c1.power.expected"))
    daemon.write(plant.replace("barg", "bar"))
    (alarm,) = wait_for(daemon.alarms)
    assert "gauge or absolute" in alarm["message"]
    assert expected() == pytest.approx(EXPECTED_KW, rel=0.003)

    daemon.write(plant.replace("0.75", "0.76").replace("    points:\n", "    points:\n      spare: {address: 20}\n", 1))
    wait_for(lambda: "spare" in daemon.named("points") and not daemon.alarms())
    assert expected() == pytest.approx(EXPECTED_KW * 0.75 / 0.76, rel=0.003)
    assert before.items() <= daemon.history("c1.power.expected").items()


def test_a_second_daemon_on_the_store_is_refused(daemon):
    second = Daemon(
        daemon.folder / "second", daemon.plant_file.read_text().rpartition("web:")[0] + "store: {path: ../data}"
    )
    with pytest.raises(AssertionError, match="in use"):
        second.start()


def test_a_damaged_store_raises_an_alarm_and_monitoring_goes_on(daemon):
    daemon.stop()
    (database,) = (daemon.folder / "data").glob("*.sqlite")
    database.write_bytes(b"not a database" * 1000)
    daemon.start()
    wait_for(lambda: state(daemon) == "ok")
    assert ("store", "damaged") in [(alarm["subject"], alarm["fault"]) for alarm in daemon.alarms()]


def test_check_connect_reads_every_point(tmp_path, plant):
    (tmp_path / "plant.yaml").write_text(plant)
    points = utiltwin("check", tmp_path / "plant.yaml", "--connect", "--json").json()["points"]
    assert {point["name"]: point["value"] for point in points} == HEALTHY

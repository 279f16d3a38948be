"""What systemd, a container engine and Kubernetes count on, with the test in their place."""

import json
import re
import signal
import socket
import subprocess
import sys

import pytest
from support.daemon import Daemon
from support.libmodbus import Libmodbus
from support.paths import ROOT
from support.sites import site
from support.waiting import wait_for


@pytest.fixture
def plant(tmp_path):
    with Libmodbus(tmp_path / "plc") as plc:
        yield site(plc)


def test_systemd_hears_of_readiness_ticks_and_the_stop(tmp_path_factory, tmp_path, plant):
    address = str(tmp_path_factory.mktemp("n") / "socket")  # short, as a socket's path must be
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address)
        systemd.settimeout(60)
        with Daemon(tmp_path / "daemon", plant, "--log-json", env={"NOTIFY_SOCKET": address}) as daemon:
            assert [systemd.recv(100) for _ in range(4)] == [b"READY=1", *[b"WATCHDOG=1"] * 3]
            daemon.process.send_signal(signal.SIGHUP)
            wait_for(lambda: systemd.recv(100) and "Reloaded" in daemon.log)
            daemon.process.terminate()
            wait_for(lambda: systemd.recv(100) == b"STOPPING=1")
            assert daemon.process.wait(60) == 0
    lines = [json.loads(line) for line in daemon.log.splitlines()]
    assert (lines[-1]["level"], lines[-1]["message"]) == ("info", "Stopped.")


def test_the_containers_health_check_passes_only_while_the_daemon_runs(tmp_path, plant):
    recipe = (ROOT / "deploy" / "container" / "Containerfile").read_text()
    _, *arguments = json.loads(re.search(r"HEALTHCHECK.*\n\s*CMD (.*)", recipe)[1])
    with Daemon(tmp_path / "daemon", plant) as daemon:
        check = [sys.executable, *(argument.replace("8470", str(daemon.port)) for argument in arguments)]
        assert subprocess.run(check, check=False).returncode == 0
    assert subprocess.run(check, check=False, capture_output=True).returncode == 1


def test_a_config_map_is_followed_through_its_updates(tmp_path, plant):
    """Kubernetes links each file through `..data`, points that to a new folder, and deletes the old one."""
    daemon = Daemon(tmp_path / "daemon", plant)
    folder, text = daemon.folder, daemon.plant_file.read_text() + f"store: {{path: '{tmp_path / 'store'}'}}"

    def update(version):
        (folder / version).mkdir()
        (folder / version / "plant.yaml").write_text(text.replace("c1_loaded", version))
        (folder / "..new").symlink_to(version)
        (folder / "..new").replace(folder / "..data")

    update("first")
    daemon.plant_file.unlink()
    daemon.plant_file.symlink_to("..data/plant.yaml")
    with daemon:
        wait_for(lambda: daemon.get("health")["ticks"] > 1)
        update("second")
        (folder / "first" / "plant.yaml").unlink()
        wait_for(lambda: "second" in daemon.named("points"))
        update("third")  # the old file stays, as when someone moves a link by hand
        wait_for(lambda: "third" in daemon.named("points"), 20)
        assert "refused" not in daemon.log

"""thingsboard-gateway as a peer. It reports to its vendor at start, so it only ever runs cut off from the network."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson
import paho.mqtt.client as mqtt
from support.mosquitto import Mosquitto
from support.process import ServerProcess

from benchmarks.speed.rig import PEERS, Contestant, Tally, subscribed
from benchmarks.speed.site import POINTS_PER_DEVICE

VERSION = "3.8.5"
_PACKAGES = (f"thingsboard-gateway=={VERSION}", "pymodbus==3.9.2", "pyserial", "pyserial-asyncio")
_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
_HOME = _CACHE / "utiltwin-bench" / f"thingsboard-gateway-{VERSION}"
_NO_LIMITS = {"messages": None, "telemetryMessages": None, "telemetryDataPoints": None}
_RATE_LIMITS = ("rateLimits", "dpRateLimits", "messagesRateLimits")
_DEVICE_RATE_LIMITS = ("deviceRateLimits", "deviceDpRateLimits", "deviceMessagesRateLimits")


class Unavailable(Exception):
    """Why the gateway cannot be run here."""


def prepare() -> list[str]:
    """Install it in an environment of its own. Returns what to put before a command to leave it loopback alone."""
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    with_loopback = 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"'
    isolated = ["unshare", *as_root, "-n", "sh", "-c", with_loopback, "-"]
    _run([*isolated, "true"], "no network namespace can be made")
    if not (_HOME / "installed").exists():
        _run([sys.executable, "-m", "venv", str(_HOME)], "its environment cannot be made")
        _run([str(_HOME / "bin" / "pip"), "install", "--quiet", *_PACKAGES], "it cannot be installed")
        (_HOME / "installed").touch()
    return isolated


def _run(command: list[str], otherwise: str) -> None:
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except OSError as error:
        raise Unavailable(f"{otherwise} ({error})") from None
    if done.returncode:
        raise Unavailable(f"{otherwise} ({done.stderr.strip().rpartition(chr(10))[2]})")


class _Process(ServerProcess):
    def wait_until_ready(self) -> None:
        """It listens on no port."""


@contextmanager
def running(modbus_port: int, units: int, folder: Path) -> Iterator[Contestant]:
    """Polling those units into a broker of its own, where a subscriber stands in for the ThingsBoard server."""
    tally = Tally()

    def count(_client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        for device, entries in orjson.loads(message.payload).items():
            for entry in entries:
                tally.add({(device, key): value for key, value in entry.get("values", entry).items()})

    def lift_limits(client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        limits = {"rateLimits": _NO_LIMITS, "gatewayRateLimits": _NO_LIMITS}
        sizes = {"maxPayloadSize": 1_000_000, "maxInflightMessages": 10_000}
        client.publish(message.topic.replace("request", "response"), json.dumps(limits | sizes))

    topics = {"v1/gateway/telemetry": count, "v1/devices/me/rpc/request/+": lift_limits}
    with Mosquitto(folder / "broker") as broker, subscribed(broker, topics):
        (folder / "tb_gateway.json").write_text(json.dumps(_settings(broker.port)))
        slaves = [_device(modbus_port, unit) for unit in range(1, units + 1)]
        (folder / "modbus.json").write_text(json.dumps({"logLevel": "WARNING", "master": {"slaves": slaves}}))
        (folder / "logs.json").write_text(json.dumps({"version": 1, "root": {"level": "WARNING"}}))
        command = [_HOME / "bin" / "python", PEERS / "quiet_gateway.py"]
        with _Process(command, 0, folder, {"TB_GW_CONFIG_DIR": str(folder)}) as gateway:
            yield Contestant(gateway.process.pid, tally)


def _settings(broker_port: int) -> dict[str, Any]:
    server = {
        "host": "127.0.0.1",
        "port": broker_port,
        "security": {"type": "accessToken", "accessToken": "benchmark"},
        "remoteShell": False,
        "remoteConfiguration": False,
        "statistics": {"enable": False},
        "maxPayloadSizeBytes": 1_000_000,
        "minPackSendDelayMS": 50,
        "minPackSizeToSend": 500,
        "qos": 1,
    }
    return {
        "thingsboard": server | dict.fromkeys(_RATE_LIMITS + _DEVICE_RATE_LIMITS, "0:0"),
        "storage": {"type": "memory", "read_records_count": 100, "max_records_count": 100_000},
        "grpc": {"enabled": False},
        "connectors": [{"name": "modbus", "type": "modbus", "configuration": "modbus.json"}],
    }


def _device(port: int, unit: int) -> dict[str, Any]:
    points = {"tag": "p${address}", "type": "32float", "functionCode": 3, "objectsCount": 2}
    registers = {"address": f"0-{2 * POINTS_PER_DEVICE - 1}", "maxRegistersPerRequest": 124}
    link = {"host": "127.0.0.1", "port": port, "type": "tcp", "method": "socket", "unitId": unit, "timeout": 5}
    reading = {"byteOrder": "BIG", "wordOrder": "BIG", "pollPeriod": 1000, "timeseries": [points | registers]}
    return {"deviceName": f"plc{unit}", "deviceType": "default", "attributes": [], **link, **reading}

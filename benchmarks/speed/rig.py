"""What the live rows share: servers whose values change, counters of what arrives, and a meter for processes."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

import orjson
import paho.mqtt.client as mqtt
import psutil
from paho.mqtt.enums import CallbackAPIVersion
from support.daemon import Daemon
from support.libmodbus import Libmodbus
from support.mosquitto import Mosquitto
from support.waiting import wait_for

from benchmarks.speed.site import POINTS_PER_DEVICE, Site
from benchmarks.speed.table import require

PEERS = Path(__file__).with_name("peers")
_WARM_UP = 15


@contextmanager
def every_second(change: Callable[[int], None]) -> Iterator[None]:
    """Call `change` at once, and then between the polls, which come on the second."""
    stop = threading.Event()

    def run() -> None:
        for second in count(1):
            if stop.wait(1 - (time.time() - 0.7) % 1):
                return
            change(second)

    change(0)
    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def modbus_server(site: Site, folder: Path) -> Iterator[Libmodbus]:
    def change(second: int) -> None:
        for unit, values in enumerate(site.values(second).reshape(-1, POINTS_PER_DEVICE).tolist(), 1):
            server.set(0, *values, type="float32", unit=unit)

    with Libmodbus(folder) as server, every_second(change):
        yield server


@dataclass
class Tally:
    """The good values that came out of a contestant, and how many of them differed from the one before."""

    values: int = 0
    changes: int = 0
    _latest: dict[Any, float] = field(default_factory=dict)

    def add(self, values: Mapping[Any, float]) -> None:
        self.values += len(values)
        self.changes += sum(self._latest.get(key) != value for key, value in values.items())
        self._latest.update(values)


@dataclass
class Contestant:
    """A running process, and what it used and delivered in each round."""

    pid: int
    tally: Tally
    rounds: list[dict[str, float]] = field(default_factory=list)
    peak_mb: float = 0.0

    def totals(self) -> dict[str, float]:
        times, tally = psutil.Process(self.pid).cpu_times(), self.tally
        return {"s": time.time(), "cpu_s": times.user + times.system, "values": tally.values, "changes": tally.changes}

    def per(self, what: str, each: str) -> float:
        return median(counted[what] / counted[each] for counted in self.rounds)


def race(contestants: list[Contestant], rounds: int, seconds: int) -> None:
    """All run at once and are metered over the same seconds, so whatever else the machine does hits them alike."""
    wait_for(lambda: all(contestant.tally.values for contestant in contestants), 180, "the first values")
    time.sleep(_WARM_UP + 1 - (time.time() - 0.95) % 1)  # rounds start when the second's work is done
    started = time.time()
    for number in range(rounds):
        before = [contestant.totals() for contestant in contestants]
        while (left := started + (number + 1) * seconds - time.time()) > 0:
            time.sleep(min(left, 0.25))
            for contestant in contestants:
                contestant.peak_mb = max(contestant.peak_mb, psutil.Process(contestant.pid).memory_info().rss / 1e6)
        for contestant, then in zip(contestants, before, strict=True):
            contestant.rounds.append({key: now - then[key] for key, now in contestant.totals().items()})


@contextmanager
def subscribed(broker: Mosquitto, topics: Mapping[str, mqtt.CallbackOnMessage]) -> Iterator[None]:
    client = mqtt.Client(CallbackAPIVersion.VERSION2)
    for topic, receive in topics.items():
        client.message_callback_add(topic, receive)
    client.connect("127.0.0.1", broker.port)
    client.subscribe([(topic, 0) for topic in topics])
    client.loop_start()
    try:
        yield
    finally:
        client.disconnect()
        client.loop_stop()


@contextmanager
def bare_peer(script: str, *arguments: object) -> Iterator[Contestant]:
    """A script that prints its counts of values and of changes once a second."""
    tally = Tally()
    command = [sys.executable, PEERS / script, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:

        def follow() -> None:
            for line in process.stdout:
                tally.values, tally.changes = map(int, line.split())

        reader = threading.Thread(target=follow)
        reader.start()
        try:
            yield Contestant(process.pid, tally)
        finally:
            process.kill()
            reader.join()


def kept_up(evidence: Mapping[str, Any]) -> bool:
    """A round's edge may cut off one tick, which is 5 % of the shortest round."""
    return not evidence["skipped_ticks"] and evidence["delivered"] >= 0.94


def pace(evidence: Mapping[str, Any]) -> str:
    return f"{evidence['skipped_ticks']} ticks skipped, {100 * evidence['delivered']:.0f} % of the values delivered"


@dataclass
class Ours:
    daemon: Daemon
    contestant: Contestant
    start_up: float
    """Seconds from the command to the first good values at the broker."""

    def race(self, others: list[Contestant], rounds: int, seconds: int) -> None:
        race([self.contestant, *others], rounds, seconds)

    def verify(self, points: int) -> dict[str, Any]:
        """That the whole path was at work. Returns what shows it."""
        health, contestant = self.daemon.get("health"), self.contestant
        states = [asset["state"] for asset in self.daemon.get("assets")["assets"]]
        arriving, changing = contestant.per("values", "s"), contestant.per("changes", "values")
        require(arriving > 0.5 * points, f"only {arriving:,.0f} good values a second reach the broker")
        require(changing > 0.5, f"only {changing:.0%} of the values at the broker change")
        require(states.count("ok") > len(states) / 2, "the twin does not judge the assets")
        require(any(alarm["class"] == "energy" for alarm in self.daemon.alarms()), "the faults raised no alarm")
        require(len(self.daemon.history("plain_0")) > _WARM_UP, "the store lacks the readings")
        require(not health["store"]["dropped"] and not health["outputs"]["broker"]["dropped"], "ticks were dropped")
        return {
            "ticks": health["ticks"],
            "skipped_ticks": health["skipped_ticks"],
            "delivered": arriving / points,
            "states": {state: states.count(state) for state in sorted(set(states))},
            "alarms": len(self.daemon.alarms()),
            "rounds": contestant.rounds,
        }


@contextmanager
def utiltwin(plant: Callable[[str], str], folder: Path) -> Iterator[Ours]:
    """The daemon with a broker of its own. `plant` gives the plant file for the broker's URL."""
    tally = Tally()

    def receive(_client: mqtt.Client, _data: Any, message: mqtt.MQTTMessage) -> None:
        points = orjson.loads(message.payload)["points"]
        tally.add({name: point["value"] for name, point in points.items() if point["quality"] == "good"})

    with Mosquitto(folder / "broker") as broker, subscribed(broker, {"utiltwin/works/points": receive}):
        daemon = Daemon(folder, plant(broker.url))
        started = time.time()
        with daemon:
            wait_for(lambda: tally.values, 180, "the first values")
            yield Ours(daemon, Contestant(daemon.process.pid, tally), time.time() - started)

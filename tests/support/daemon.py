"""The installed command, running in its own process."""

import sys
from pathlib import Path

import httpx

from support.process import ServerProcess
from support.waiting import free_port

UTILTWIN = Path(sys.executable).with_name("utiltwin")


class Daemon(ServerProcess):
    """`utiltwin run` on a plant file that has no `web` section, or `utiltwin demo` if `plant` is None."""

    def __init__(self, folder, plant, *arguments, env=None, command=UTILTWIN):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.plant_file = folder / "plant.yaml"
        mode = ["demo", "--listen", f"127.0.0.1:{port}"] if plant is None else ["run", self.plant_file]
        super().__init__([command, *mode, *arguments], port, folder, env)
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        if plant is not None:
            self.write(plant)

    def write(self, plant):
        self.plant_file.write_text(f"{plant}\nweb: {{listen: '127.0.0.1:{self.port}'}}\n", "utf-8")

    def get(self, route, **query):
        return self.http.get(f"/api/v1/{route}", params=query).raise_for_status().json()

    def named(self, route):
        """The `points` or the `assets`, by name."""
        return {entry["name"]: entry for entry in self.get(route)[route]}

    def alarms(self):
        """The active ones."""
        return [alarm for alarm in self.get("alarms")["alarms"] if alarm["active"]]

    def history(self, series, **query):
        """Its values, by time."""
        found = self.get("history", series=series, **{"max_points": 5000, **query})
        return {time: value for time, value in zip(found["time"], found["value"], strict=True) if value is not None}

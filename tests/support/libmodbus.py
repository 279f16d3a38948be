"""A Modbus server built on libmodbus, which shares no code with our client."""

import atexit
import shutil
import struct
import subprocess
import tempfile
from collections import namedtuple
from functools import cache
from pathlib import Path

import pytest

from support.process import ScriptedServer, program
from support.waiting import free_port

Request = namedtuple("Request", "unit function address count connection time")
FUNCTIONS = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
FORMATS = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}


@cache
def _built():
    folder = tempfile.mkdtemp(prefix="libmodbus-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    binary, source = Path(folder, "server"), Path(__file__).with_name("libmodbus_server.c")
    build = subprocess.run([program("cc"), "-O1", source, "-o", binary, "-lmodbus"], capture_output=True, text=True)
    if "modbus.h" in build.stderr and build.returncode:
        pytest.skip("libmodbus-dev is not installed")
    assert build.returncode == 0, build.stderr
    return binary


class Libmodbus(ScriptedServer):
    """`link` is `tcp`, `rtu+tcp`, or `rtu` on a pseudo-terminal, which has no parity.

    Over TCP every unit id has four full tables; with RTU there is unit 1 alone. Values outlive a restart.
    """

    def __init__(self, folder, link="tcp"):
        port, terminal = free_port(), folder / "tty"
        super().__init__([_built(), link, terminal if link == "rtu" else port], port, folder)
        self.url = f"rtu://{terminal}" if link == "rtu" else f"{link}://127.0.0.1:{port}"
        self._values = {}

    def start(self):
        super().start()
        for line in self._values.values():
            self.order(line)
        return self

    def kill(self):
        super().kill()
        (self.folder / "tty").unlink(missing_ok=True)  # the terminal's number will go to somebody else

    def set(self, address, *values, type="uint16", table="holding", unit=1):
        """Store values one after the other from a wire address on, most significant byte first."""
        data = struct.pack(f">{len(values)}{FORMATS[type]}", *values)
        words = " ".join(map(str, struct.unpack(f">{len(data) // 2}H", data)))
        self._values.pop((unit, table, address), None)
        self._values[unit, table, address] = line = f"set {unit} {FUNCTIONS[table]} {address} {words}"
        if self.running:
            self.order(line)

    def lack(self, address, lacking=True):
        """Refuse every request that touches this address."""
        self.order(f"lack {address} {int(lacking)}")

    def fault(self, unit, fault):
        """Make a unit `"silent"`, answer with an exception code, or work again with None."""
        self.order(f"fault {unit} {-1 if fault == 'silent' else fault or 0}")

    def answer_late(self, seconds):
        """Hold back the next reply."""
        self.order(f"late {round(seconds * 1000)}")

    def limit_clients(self, count):
        self.order(f"limit {count}")

    def clients(self):
        return int(self.order("count"))

    def requests(self):
        """Every request since the first start."""
        lines = (self.folder / "requests").read_text().split("\n")[:-1]
        return [Request(*map(int, words[:-1]), float(words[-1])) for words in map(str.split, lines)]

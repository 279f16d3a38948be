"""A daemon that watches one compressor on a real Modbus server, for the tests of the API and the dashboard."""

import json
from contextlib import contextmanager

import yaml

from support.compressor_plant import HEALTHY, PLANT
from support.daemon import Daemon
from support.libmodbus import Libmodbus
from support.waiting import wait_for

HEALTHY_KW, FAULTY_KW = 102.0, 122.0


class CompressorDaemon(Daemon):
    """`document` is its plant file, which `save` writes."""

    def __init__(self, folder, plc, asset="c1", site="Sugar works", **web):
        self.plc, self.document = plc, yaml.safe_load(PLANT)
        sources = self.document["sources"]
        del sources["scada"]
        sources["plc"]["url"] = plc.url
        sources["plc"]["points"]["header_pressure"] = {"address": 2, "type": "float32", "unit": "barg"}
        compressor = self.document["assets"]["c1"] | {"design": {"discharge_pressure": "8.25 bara"}}
        self.document["assets"] = {asset: compressor}
        self.document["site"]["name"] = site
        super().__init__(folder, "")
        self.document["web"] = {"listen": f"127.0.0.1:{self.port}", **web}
        self.save()

    def save(self):
        self.plant_file.write_text(json.dumps(self.document), "utf-8")

    def draw(self, kw):
        self.plc.set(0, kw, type="float32")

    def raise_alarm(self):
        self.draw(FAULTY_KW)
        return wait_for(lambda: [alarm for alarm in self.alarms() if alarm["class"] == "energy"])[0]

    def mend(self):
        self.draw(HEALTHY_KW)
        wait_for(lambda: not self.alarms() and self.get("assets")["assets"][0]["state"] == "ok")


@contextmanager
def compressor_daemon(folder, **settings):
    with Libmodbus(folder / "plc") as plc:
        plc.set(0, HEALTHY_KW, HEALTHY["header_pressure"], type="float32")
        plc.set(10, 0b11)
        with CompressorDaemon(folder / "daemon", plc, **settings) as daemon:
            yield daemon
            assert "Traceback" not in daemon.log

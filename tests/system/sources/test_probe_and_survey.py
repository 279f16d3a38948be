"""From a bare address to a plant file that reads, and hints where a plant file is wrong."""

import pytest
import yaml
from support.command import utiltwin
from support.libmodbus import Libmodbus
from support.mosquitto import Mosquitto
from support.waiting import free_port

from utiltwin.plant import load_plant
from utiltwin.sources.survey import survey


def surveyed(folder, plant, **options):
    path = folder / "plant.yaml"
    path.write_text(plant if isinstance(plant, str) else yaml.safe_dump(plant), "utf-8")
    return {point.name: point for point in survey(load_plant(path), **options)}


def values(points):
    return {name: point.value for name, point in points.items()}


def test_modbus_registers_are_decoded_every_way_and_the_plausible_ones_marked(tmp_path):
    with Libmodbus(tmp_path) as plc:
        plc.set(100, 0x8000, 0x4366, 0x0000, 0x40E0, 0, 0, 1450)  # 230.5 and 7, low word first
        plc.lack(110)
        where = "--address", 40101, "--numbering", "manual"
        first = utiltwin("probe", plc.url, *where, "--json").json()["registers"][0]
        assert (first["manual"], first["hex"], first["uint16"]["ABCD"]) == ("40101", "8000", 0x8000)
        assert first["float32"]["CDAB"] == 230.5
        assert [mark for mark in first["plausible"] if "float32" in mark] == ["float32 CDAB"]
        printed = utiltwin("probe", plc.url, *where).out
        assert "230.5*" in printed
        assert "40111 (wire address 110)" in printed
        assert values(surveyed(tmp_path, printed)) == {"holding_100": 230.5, "holding_102": 7, "holding_106": 1450}
        assert {request.function for request in plc.requests()} == {3}


def test_opcua_variables_are_searched_and_written_with_their_units(scada, tmp_path):
    scada.set("Boiler.Flue température", 180.5, unit="°C")
    scada.set("Boiler.Steam", 2.5, unit="t/h")
    scada.update({"Boiler.Phases": [1.0, 2.0], "Boiler.Mode": "auto", "Boiler.Lit\n#": True, "Tower.Steam": 0.0})
    before = len(scada.services())
    points = surveyed(tmp_path, utiltwin("probe", scada.url, "--search", "boiler").out)
    assert {name: (point.value, point.unit, point.hint) for name, point in points.items()} == {
        "boiler_flue_temperature": (180.5, "°C", ""),
        "boiler_steam": (2.5, "t/h", ""),
        "boiler_phases_0": (1, "", ""),
        "boiler_phases_1": (2, "", ""),
        "boiler_lit": (1, "", ""),
    }
    assert not {"Write", "Call", "HistoryUpdate", "AddNodes", "DeleteNodes"} & set(scada.services()[before:])
    below = utiltwin("probe", scada.url, "--limit", 1, "--json").json()
    assert len({point["node"] for point in below["points"]}) == 1
    assert "--limit" in below["notes"][0]


def test_mqtt_topics_and_paths_are_listed(tmp_path):
    with Mosquitto(tmp_path) as broker:
        broker.publish("air/room", '{"sensors": {"t": 21.5}, "a.b": [3], "name": "x"}', retain=True)
        broker.publish("air/logo", b"\x89PNG", retain=True)
        found = utiltwin("probe", broker.url, "--seconds", 1, "--json").json()
    assert [(p["topic"], p["path"], p["value"]) for p in found["points"]] == [
        ("air/room", '["a.b"][0]', 3),
        ("air/room", "sensors.t", 21.5),
    ]
    assert "air/logo" in found["notes"][-1]


@pytest.mark.parametrize("scheme", ["tcp", "opc.tcp", "mqtt"])
def test_a_device_that_is_off_is_a_failure_in_plain_words(scheme):
    outcome = utiltwin("probe", f"{scheme}://127.0.0.1:{free_port()}")
    assert (outcome.status, outcome.out) == (1, "")
    assert "refuses the connection" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["127.0.0.1"], "does not say its protocol"),
        (["mqtt://twin:s3cret@127.0.0.1"], "holds a user"),
        (["tcp://127.0.0.1", "--table", "registers"], "--table"),
        (["tcp://127.0.0.1", "--address", 70_000], "end at 65535"),
        (["opc.tcp://127.0.0.1", "--node", "Air.P"], "not a node id"),
        (["mqtt://127.0.0.1", "--topic", "a/#/b"], "--topic"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    outcome = utiltwin("probe", *arguments)
    assert outcome.status == 2
    assert cause in outcome.err
    assert "s3cret" not in outcome.err


def test_a_survey_points_out_a_wrong_byte_order_address_scale_or_unit(scada, tmp_path):
    scada.set("Oven", 350.0, unit="°F")
    scada.set("Header", 7.0, unit="bar")
    with Libmodbus(tmp_path) as plc:
        plc.set(0, 230.4, 700, type="float32")
        plc.set(20, 0x6666, 0x4366)
        plc.set(30, 215)
        plc.lack(31)
        floats = {"right": 0, "kilopascal": 2, "swapped": 20, "manual": 40_001}
        points = {name: {"address": address, "type": "float32"} for name, address in floats.items()}
        points["kilopascal"]["unit"] = "barg"
        points |= {"tenths": {"address": 30, "unit": "degC", "range": [0, 50]}, "beyond": {"address": 31}}
        nodes = {"oven": {"node": "ns=2;s=Oven", "unit": "degC"}, "header": {"node": "ns=2;s=Header", "unit": "barg"}}
        sources = {
            "plc": {"type": "modbus", "url": plc.url, "points": points},
            "scada": {"type": "opcua", "url": scada.url, "security": "none", "points": nodes},
            "off": {"type": "mqtt", "url": f"mqtt://127.0.0.1:{free_port()}", "points": {"far": {"topic": "t"}}},
            "log": {"type": "table", "points": {"logged": {}}},
        }
        found = surveyed(tmp_path, {"sources": sources}, wait=60)
    assert (found["right"].value, found["right"].hint) == (pytest.approx(230.4), "")
    assert '230.4 with "byte_order: CDAB"' in found["swapped"].hint
    assert '230.4 with "numbering: manual"' in found["manual"].hint
    assert '"unit: kPag"' in found["kilopascal"].hint
    assert '"scale: 0.1"' in found["tenths"].hint
    assert "Modbus exception 2" in found["beyond"].error
    assert '215 with "address: 30"' in found["beyond"].hint
    assert 'The server gives it in "°F"' in found["oven"].hint
    assert (found["header"].value, found["header"].hint) == (7, "")
    assert found["far"].value is None
    assert "refuses the connection" in found["far"].error
    assert "logged" not in found

"""The getting-started page, as it is written. Only the addresses are changed, to those of servers on loopback."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter
from aiosmtpd.controller import Controller
from support.command import utiltwin
from support.compressor_plant import EXPECTED_KW
from support.daemon import Daemon
from support.databases import VictoriaMetrics
from support.libmodbus import Libmodbus
from support.manual import blocks
from support.waiting import free_port, wait_for

PAGE = "docs/getting-started.md"


def follow(heading, folder, addresses=()):
    """Save the section's files and run its commands, but for the daemon. Returns what they printed."""
    printed = []
    for block in blocks(PAGE, heading):
        for written, here in dict(addresses).items():
            block.text = block.text.replace(written, here)
        block.save(folder)
        for command in block.commands:
            if command[0] != "run":
                outcome = utiltwin(*command)
                assert outcome.status == 0, outcome
                printed.append(outcome.out)
    return "\n".join(printed)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(envelope)
        return "250 OK"


def test_from_a_compressor_on_modbus_to_a_cost_in_the_database_and_a_mail(tmp_path):
    section = blocks(PAGE, "I have a compressor")
    assert sum(len(block.commands) for block in section) <= 5
    assert sum(len(block.text.splitlines()) for block in section if block.language == "yaml") <= 25

    inbox = Inbox()
    relay = Controller(inbox, hostname="127.0.0.1", port=free_port())
    with Libmodbus(tmp_path / "plc") as plc, VictoriaMetrics(tmp_path / "database") as database:
        plc.set(0, 122.0, 8.25 - 1.01325, type="float32")
        printed = follow("I have a compressor", tmp_path, {"tcp://192.168.0.10:502": plc.url})
        assert "122*" in printed
        with Daemon(tmp_path / "first", (tmp_path / "plant.yaml").read_text()) as daemon:
            cost = wait_for(lambda: daemon.named("assets")["c1"]["cost_per_hour"])
        assert cost == pytest.approx(0.14 * (122 - EXPECTED_KW), abs=0.05)

        here = {"http://influx:8086": database.url, "mail.example.com:25": f"127.0.0.1:{relay.port}"}
        follow("Send it to our InfluxDB", tmp_path, here | {"type: notify,": "type: notify, group: 1 s,"})
        impatient = (tmp_path / "plant.yaml").read_text() + "timing: {alarm_on: 1 s}"
        relay.start()
        try:
            with Daemon(tmp_path / "second", impatient, env={"INFLUX_TOKEN": "any"}):
                wait_for(lambda: any(b"draws too much power" in mail.content for mail in inbox))
                (series,) = wait_for(lambda: database.export('utiltwin_quantity_expected{quantity="power"}'))
        finally:
            relay.stop()
    assert series["values"][-1] == pytest.approx(EXPECTED_KW, rel=0.003)


def test_from_a_spreadsheet_to_a_report(tmp_path):
    """Sixty days by the hour; in the last ten the chiller draws 40 kW more."""
    random, hours = np.random.default_rng(0), np.arange(60 * 24)
    load = 400 + 120 * np.sin(hours / 3.8) + random.normal(0, 10, len(hours))
    water = 29 + 2 * np.sin(hours / 11) + random.normal(0, 0.1, len(hours))
    power = (40 + 0.4 * load) * (1 + 0.025 * (water - 29)) + random.normal(0, 2, len(hours)) + 40 * (hours >= 50 * 24)
    with xlsxwriter.Workbook(tmp_path / "chiller.xlsx", {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Time", "Load (RT)", "Power (kW)", "Condenser water (°C)"])
        for row, values in enumerate(zip(load, power, water, strict=True)):
            sheet.write_row(row + 1, 0, [datetime(2026, 1, 1) + timedelta(hours=row), *values])

    follow("I have a spreadsheet", tmp_path)
    result = utiltwin("replay", "audit.yaml", "chiller.xlsx", "--calibration", "fit.yaml", "--json").json()
    assert [(alarm["fault"], alarm["start"][:10]) for alarm in result["alarms"]] == [("inefficient", "2026-02-20")]
    assert result["assets"]["chiller"]["excess_kwh"] == pytest.approx(40 * 240, rel=0.05)
    assert result["alarms"][0]["advice"] in (tmp_path / "audit.html").read_text("utf-8")


def test_would_a_drive_pay(tmp_path):
    assert blocks(PAGE, "Would a drive")[-1].text in follow("Would a drive", tmp_path)

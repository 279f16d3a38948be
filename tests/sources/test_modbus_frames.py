"""Frames are the examples of the Modbus specifications: unit 0x11, three holding registers from 0x6B."""

import pytest

from utiltwin.sources.modbus import roster
from utiltwin.sources.modbus.frames import Framing

DATA = bytes.fromhex("AE41 5652 4340")
RTU_REQUEST, RTU_REPLY = bytes.fromhex("11 03 006B 0003 7687"), bytes.fromhex("11 03 06 AE41 5652 4340 49AD")


def asked(numbered):
    framing = Framing(numbered)
    return framing, framing.request(0x11, "holding", 0x6B, 3)


def test_a_tcp_reply_is_found_behind_a_late_one():
    framing, request = asked(numbered=True)
    assert request == bytes.fromhex("0001 0000 0006 11 03 006B 0003")
    late, reply = bytes.fromhex("0000 0000 0009 11 03 06 0000 0000 0000"), bytes.fromhex("0001 0000 0009 11 03 06")
    assert framing.reply(late + reply + DATA[:-1]) is None
    assert framing.reply(late + reply + DATA) == DATA


@pytest.mark.parametrize(
    "wrong",
    [
        pytest.param("0002 0000 0009 11 03 06 AE41 5652 4340", id="transaction"),
        pytest.param("0001 0000 0009 12 03 06 AE41 5652 4340", id="unit"),
        pytest.param("0001 0000 0009 11 04 06 AE41 5652 4340", id="function"),
        pytest.param("0001 0000 0007 11 03 04 AE41 5652", id="length"),
        pytest.param("0001 0001 0009 11 03 06 AE41 5652 4340", id="protocol"),
    ],
)
def test_a_tcp_reply_must_match_its_request_in(wrong):
    assert asked(numbered=True)[0].reply(bytes.fromhex(wrong)) is None


def test_an_rtu_reply_is_found_behind_an_echo_and_noise_but_not_if_damaged():
    framing, request = asked(numbered=False)
    assert request == RTU_REQUEST
    assert framing.reply(RTU_REQUEST + b"\0\xff" + RTU_REPLY) == DATA
    assert framing.reply(RTU_REPLY.replace(b"\x56", b"\x57")) is None


def test_many_dead_units_get_half_of_a_link_at_most_and_each_its_turn(monkeypatch):
    clock, tries, waiting = [0.0], dict.fromkeys(range(2, 8), 0), 0.0
    monkeypatch.setattr(roster, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    units = roster.Roster()
    while clock[0] < 1000:
        units.answered(1)
        for unit in filter(units.is_due, tries):
            clock[0] += 2
            units.missed(unit, timeout=2)
            tries[unit] += 1
            waiting += 2
        clock[0] += 0.5
    assert waiting / clock[0] < 0.51
    assert min(tries.values()) > 30


def test_all_units_are_due_once_their_gateway_is_back():
    units = roster.Roster()
    for unit in range(10):
        units.missed(unit, timeout=2)
    units.answered(3)
    assert all(map(units.is_due, range(10)))

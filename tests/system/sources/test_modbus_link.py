"""A libmodbus server that is shared, slow, silent or gone."""

import asyncio
import logging
from itertools import pairwise

import pytest
from support.libmodbus import Libmodbus
from support.proxy import Proxy
from support.sources import FAULTS, RECOVERY, faults, watching
from support.waiting import until

from utiltwin.sources.modbus.settings import ModbusSettings

APART = {"a": {"address": 0}, "b": {"address": 1000}}


@pytest.fixture
def plc(tmp_path):
    with Libmodbus(tmp_path) as server:
        server.set(0, 1)
        server.set(1000, 2)
        yield server


def read(url, points=APART, timeout="0.3 s", interval=0.05, **settings):
    return watching(ModbusSettings(url=url, points=points, timeout=timeout, **settings), interval=interval)


@pytest.mark.parametrize("fault", FAULTS)
async def test_reading_resumes_after(plc, fault):
    with Proxy(plc.port) as proxy:
        spoil, mend = faults(plc, proxy)[fault]
        async with read(f"tcp://127.0.0.1:{proxy.port}") as source:
            await source.shows(a=1, b=2)
            spoil()
            await source.shows(a="stale", b="stale")
            assert str(proxy.port) in await source.down()
            mend()
            plc.set(0, 3)
            await source.shows(RECOVERY, a=3, b=2)
            assert source.source.health().up


@pytest.mark.parametrize("fault", ["kill", "freeze"])
async def test_a_serial_line_resumes_after(tmp_path, fault):
    with Libmodbus(tmp_path, "rtu") as plc:
        plc.set(0, 1)
        async with read(plc.url, parity="none") as source:
            await source.shows(a=1)
            getattr(plc, fault)()
            await source.shows(a="stale")
            plc.start() if fault == "kill" else plc.thaw()
            await source.shows(RECOVERY, a=1, b=0)


async def test_a_device_that_is_off_at_the_start_is_waited_for_however_long_the_interval(plc, caplog):
    caplog.set_level(logging.INFO, "utiltwin.sources")
    plc.kill()
    with Proxy(plc.port) as proxy:
        async with read(f"tcp://127.0.0.1:{proxy.port}", interval=86_400, timeout="30 s") as source:
            assert source.source.health().up is None
            await source.down()
            await until(lambda: proxy.accepted >= 2)
            assert source.now() == {"a": "missing", "b": "missing"}
            assert source.source.health().last_good is None
            plc.start()
            await source.shows(RECOVERY, a=1, b=2)
            assert source.source.health().last_good
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"], "each change is logged once"


async def test_a_device_that_accepts_but_never_answers_is_not_healthy(plc):
    plc.fault(1, "silent")
    async with read(plc.url) as source:
        assert "does not answer" in await source.down()
        assert "unit_id" in source.explain("a")


@pytest.mark.parametrize("link", ["tcp", "rtu", "rtu+tcp"])
async def test_a_late_reply_is_never_taken_for_the_next(tmp_path, link):
    with Libmodbus(tmp_path, link) as plc:
        plc.set(0, 1)
        plc.set(1000, 2)
        async with read(plc.url, parity="none", pause="10 ms") as source:
            await source.shows(a=1, b=2)
            plc.answer_late(1.0)  # longer than the time-out and the first back-off, so that it meets a new request
            await source.down()
            asked, seen = len(plc.requests()), set()
            while len(plc.requests()) < asked + 8:
                seen |= set(source.now().items())
                await asyncio.sleep(0.002)
    assert seen == {("a", 1), ("b", 2), ("a", "stale"), ("b", "stale")}


@pytest.mark.parametrize("fault", ["silent", 11])
async def test_a_dead_unit_is_backed_off_alone_and_picked_up_again(plc, fault):
    plc.set(0, 7, unit=2)
    plc.fault(1, fault)
    async with read(plc.url, {**APART, "other": {"address": 0, "unit_id": 2}}) as source:
        await source.shows(a="missing", other=7)
        await until(lambda: sum(request.unit == 1 for request in plc.requests()) >= 3)
        units = [request.unit for request in plc.requests()]
        assert units.count(2) > 2 * units.count(1)
        assert source.source.health().up
        assert "unit 1" in source.explain("a")
        plc.fault(1, None)
        await source.shows(RECOVERY, a=1, b=2, other=7)


async def test_sources_share_one_connection_and_pause_between_requests(plc):
    plc.limit_clients(1)
    async with read(plc.url, timeout="30 s", pause="40 ms") as first, read(plc.url, timeout="30 s") as second:
        await first.shows(a=1, b=2)
        await second.shows(a=1, b=2)
    requests = plc.requests()
    assert {request.connection for request in requests} == {1}
    assert min(later.time - earlier.time for earlier, later in pairwise(requests)) >= 0.039
    await until(lambda: plc.clients() == 0, what="the connection to be closed")


async def test_the_connection_can_be_closed_between_polls(plc):
    async with read(plc.url, timeout="30 s", keep_open=False, interval=86_400) as source:
        await source.shows(a=1, b=2)
        await until(lambda: plc.clients() == 0)


async def test_the_old_socket_is_closed_before_a_new_one_is_opened(plc):
    plc.limit_clients(1)
    async with read(plc.url) as source:
        await source.shows(a=1)
        plc.fault(1, "silent")
        await source.down()
        plc.fault(1, None)
        await source.shows(RECOVERY, a=1)
    assert plc.requests()[-1].connection > 1

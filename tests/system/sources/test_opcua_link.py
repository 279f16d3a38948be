"""A node-opcua server that is slow, silent, restarted or gone."""

import asyncio

import pytest
from asyncua import Client
from support.node_opcua import NAMESPACE, NodeOpcUa
from support.proxy import Proxy
from support.sources import FAULTS, RECOVERY, faults, watching
from support.waiting import until

from utiltwin.sources.opcua.settings import OpcUaSettings

pytestmark = pytest.mark.usefixtures("quick_upkeep")


def read(url, **settings):
    points = {"level": {"node": f"nsu={NAMESPACE};s=Level"}}
    return watching(OpcUaSettings(url=url, security="none", points=points, **{"timeout": "1 s", **settings}))


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault != "kill"])
async def test_reading_resumes_after(scada, fault):
    scada.set("Level", 1.0)
    with Proxy(scada.port) as proxy:
        spoil, mend = faults(scada, proxy)[fault]
        url = f"opc.tcp://127.0.0.1:{proxy.port}"
        async with read(url) as subscribed, read(url, read="poll") as polled:
            await asyncio.gather(subscribed.shows(level=1), polled.shows(level=1))
            spoil()
            try:
                await asyncio.gather(subscribed.shows(level="stale"), polled.shows(level="stale"))
                await asyncio.gather(subscribed.down(), polled.down())
            finally:
                mend()
            scada.set("Level", 2.0)
            await asyncio.gather(subscribed.shows(RECOVERY, level=2), polled.shows(RECOVERY, level=2))


async def test_a_subscription_that_falls_silent_is_rebuilt(scada):
    scada.set("Level", 1.0)
    async with read(scada.url) as source:
        await source.shows(level=1)
        scada.stall_subscriptions()
        scada.set("Level", 2.0)
        await source.shows(level="stale")
        await source.shows(RECOVERY, level=2)


async def test_stopping_does_not_hang_on_a_link_that_swallows_packets(scada):
    scada.set("Level", 1.0)
    with Proxy(scada.port) as proxy:
        async with read(f"opc.tcp://127.0.0.1:{proxy.port}", timeout="5 min") as source:
            await source.shows(level=1)
            proxy.black_hole()


async def test_the_secure_channel_is_renewed_without_a_new_session(scada, monkeypatch):
    renewals, open_channel = [], Client.open_secure_channel

    async def short_lived(client, renew=False):
        await open_channel(client, renew)
        # Only once: a waiting Publish is answered under its own token, which two renewals would outdate.
        client.secure_channel_timeout = 3_600_000 if renew else 200
        renewals.append(renew)

    monkeypatch.setattr(Client, "open_secure_channel", short_lived)
    scada.set("Level", 1.0)
    async with read(scada.url, timeout="30 s") as source:
        await until(lambda: True in renewals)
        scada.set("Level", 2.0)
        await source.shows(level=2)
    assert renewals.count(False) == 1


async def test_nodes_are_found_again_after_a_restart_that_moves_their_namespace(tmp_path):
    server = NodeOpcUa(tmp_path, {"Level": 1.0})
    async with read(server.url, timeout="4 s") as source:
        assert "refuses the connection" in await source.down()
        try:
            await asyncio.to_thread(server.start)
            await source.shows(RECOVERY, level=1)
            server.kill()
            await source.shows(level="stale")
            server.options["namespaces"].insert(0, "urn:test:new")
            server.set("Level", 2.0)
            await asyncio.to_thread(server.start)
            await source.shows(RECOVERY, level=2)
        finally:
            server.kill()

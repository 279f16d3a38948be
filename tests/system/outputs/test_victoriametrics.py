import asyncio

import pytest
from support.databases import VictoriaMetrics
from support.forwarding import ODD_NAMES, delivered, publish, publish_and_be_killed, running, through_a_fault, tick
from support.proxy import Proxy
from support.samples import MIDNIGHT, event, point, samples
from support.waiting import until


@pytest.fixture(scope="module")
def victoria(tmp_path_factory):
    with VictoriaMetrics(tmp_path_factory.mktemp("victoria")) as server:
        yield server


async def holds_each_once(victoria, site, count):
    def values():
        rows = victoria.export(f'utiltwin_point_value{{site="{site}"}}')
        return sorted(value for row in rows for value in row["values"])

    await until(lambda: count - 1 in values())
    assert values() == list(range(count))


@pytest.mark.parametrize("fault", ["kill", "freeze", "cut", "delay"])
async def test_every_tick_arrives_once_through_a_fault(victoria, tmp_path, fault):
    with Proxy(victoria.port) as proxy:
        url = f"http://127.0.0.1:{proxy.port}"
        async with running(tmp_path, url, site=fault, timeout="1.5 s", token="t", org="o", gzip=True) as output:
            await through_a_fault(output, victoria, proxy, fault)
    await holds_each_once(victoria, fault, 30)


async def test_a_restart_of_ours_repeats_nothing(victoria, tmp_path):
    publish_and_be_killed(tmp_path, victoria.url, 100, site="restarted")
    for second in (100, 101):
        async with running(tmp_path, victoria.url, site="restarted") as output:
            publish(output, [second])
            await delivered(output)
    await holds_each_once(victoria, "restarted", 102)


async def test_odd_names_arrive_unchanged_and_texts_cannot_pose_as_lines(victoria, tmp_path):
    async with running(tmp_path, victoria.url, site="odd") as output:
        posing = event(message="x\nposing,site=odd value=1\n")
        output.publish(samples(tuple(map(point, ODD_NAMES)), 0, 1), [posing])
        await delivered(output)
    await until(lambda: victoria.export('utiltwin_alarm_active{site="odd"}'))
    assert {row["metric"]["point"] for row in victoria.export('utiltwin_point_value{site="odd"}')} == set(ODD_NAMES)
    assert not victoria.export("posing_value")


async def test_a_fleet_is_ranked_by_waste_and_a_silent_site_shows_offline(victoria, tmp_path):
    async def site(name, excess, seconds):
        async with running(tmp_path / name, victoria.url, site=name) as output:
            for second in seconds:
                output.publish(tick(second, excess), [])
            await delivered(output)

    await asyncio.gather(site("north", 5, [5000, 5200]), site("south", 20, [5000, 5200]), site("east", 9, [5000]))

    def ask(query):
        return [(labels["site"], value) for labels, value in victoria.query(query, MIDNIGHT + 5210)]

    await until(lambda: len(ask("last_over_time(utiltwin_site_up[10m])")) == 3)
    assert ask("sort_desc(last_over_time(utiltwin_site_cost_per_hour[1m]))") == [("south", 2), ("north", 0.5)]
    assert ask("last_over_time(utiltwin_site_up[10m]) unless last_over_time(utiltwin_site_up[1m])") == [("east", 1)]

"""The state of each asset, one asset in full, and a utility's flow diagrams."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response

from utiltwin.plant.model import Asset, Wire
from utiltwin.plant.problems import suggest
from utiltwin.twin.samples import State
from utiltwin.twin.status import AssetStatus, Status
from utiltwin.units import FLAG
from utiltwin.web.api.common import Daemon, Limit, Offset, Search, answer, asset_named, page
from utiltwin.web.views.asset import AssetDetail, asset_detail
from utiltwin.web.views.layout import Layout, is_watched, layout_of

router = APIRouter(tags=["Assets"])


@dataclass
class Assets:
    assets: list[AssetStatus]
    total: int


@dataclass
class Headline:
    name: str
    value: float | None
    unit: str
    expected: float | None = None


@dataclass
class Node:
    name: str
    kind: str
    state: str
    watched: bool
    excess_kw: float | None
    headline: Headline | None


@dataclass
class Diagram:
    nodes: list[Node]
    links: list[tuple[str, str]]


@dataclass
class Diagrams:
    diagrams: list[Diagram]
    pages: int


@router.get("/assets", response_model=Assets)
def assets(
    live: Daemon,
    search: Search = "",
    utility: str | None = None,
    state: Literal["ok", "deviating", "off", "settling", "unknown"] | None = None,
    offset: Offset = 0,
    limit: Limit = None,
) -> Response:
    """In the plant file's order. `total` counts those that match, before `offset` and `limit`."""
    tick, search = live.latest, search.casefold()
    chosen = _utility(layout_of(tick.twin), utility) if utility else tick.twin.plant.assets.values()
    found = [asset for asset in chosen if search in asset.name.casefold()]
    if state:
        holds = tick.findings.state[-1] == State[state.upper()]
        found = [asset for asset in found if holds[tick.twin.comparer.column_of[asset]]]
    status = Status(tick.twin, tick.findings)
    return answer(Assets([status.of(asset) for asset in found[page(offset, limit)]], len(found)))


@router.get("/assets/{name:path}", response_model=AssetDetail)
def asset(live: Daemon, name: str) -> Response:
    """With its inputs, parameters and method, its operating point, and what further sensors would unlock."""
    tick = live.latest
    return answer(asset_detail(tick, asset_named(tick.twin.plant, name)))


@router.get("/utilities/{name}", response_model=Diagrams)
def diagrams(live: Daemon, name: str, page: Annotated[int, Query(ge=0)] = 0) -> Response:
    """One diagram for each set of connected assets. A link runs from the feeder to the fed."""
    tick = live.latest
    layout, status = layout_of(tick.twin), Status(tick.twin, tick.findings)
    _utility(layout, name)
    pages = layout.pages[name]
    drawn = pages[min(page, len(pages) - 1)]
    return answer(
        Diagrams([Diagram([_node(status, a) for a in each.assets], each.links) for each in drawn], len(pages))
    )


def _utility(layout: Layout, name: str) -> list[Asset]:
    if name not in layout.assets:
        raise HTTPException(404, f'The plant has no utility "{name[:100]}". {suggest(name[:100], layout.assets)}')
    return layout.assets[name]


def _node(status: Status, asset: Asset) -> Node:
    now = status.of(asset)
    return Node(now.name, now.kind, now.state, is_watched(asset), now.excess_kw, _headline(status, asset, now))


def _headline(status: Status, asset: Asset, now: AssetStatus) -> Headline | None:
    """The quantity that is outside its band, else the first that is measured, else any reading."""
    measured = [
        Headline(n, q.measured, q.unit, q.expected) for n, q in now.quantities.items() if q.measured is not None
    ]
    for headline, each in ((headline, now.quantities[headline.name]) for headline in measured):
        if each.low is not None and each.high is not None and not each.low <= (each.measured or 0) <= each.high:
            return headline
    if measured:
        return measured[0]
    flags = {name for name, field in asset.kind.fields.items() if getattr(field, "dimension", None) is FLAG}
    values = [Headline(name, *shown) for name, shown in status.values(asset).items() if name not in flags]
    live = [each for each in values if isinstance(asset.inputs.get(each.name), Wire) or each.name in asset.links]
    return live[0] if live else None

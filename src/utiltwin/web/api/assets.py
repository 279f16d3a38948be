"""The state of each asset, one asset in full, and a utility's flow diagrams."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response

from utiltwin.plant.model import Asset, Wire
from utiltwin.plant.problems import suggest
from utiltwin.twin.sampler import dimension_of
from utiltwin.twin.samples import State
from utiltwin.twin.status import AssetStatus, QuantityStatus, Status
from utiltwin.units import FLAG
from utiltwin.web.api.common import Daemon, Limit, Offset, Search, answer, asset_named, page
from utiltwin.web.views.asset import AssetDetail, AssetEntry, asset_detail, asset_entry
from utiltwin.web.views.layout import Layout, is_watched, layout_of

router = APIRouter(tags=["Assets"])


@dataclass
class Assets:
    assets: list[AssetEntry]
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
    entries = [asset_entry(status.of(asset), live.forecasts) for asset in found[page(offset, limit)]]
    return answer(Assets(entries, len(found)))


@router.get("/assets/{name:path}", response_model=AssetDetail)
def asset(live: Daemon, name: str) -> Response:
    """With its inputs, parameters and method, its operating point, and what further sensors would unlock."""
    tick = live.latest
    return answer(asset_detail(tick, asset_named(tick.twin.plant, name), live.forecasts))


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
    """The quantity that is outside its band, else the first that is measured, else a reading of its own."""
    if now.quantities:
        name, shown = max(now.quantities.items(), key=lambda item: (_outside(item[1]), item[1].measured is not None))
        if shown.measured is not None:
            return Headline(name, shown.measured, shown.unit, shown.expected)
    for name, given in asset.inputs.items():
        if isinstance(given, Wire) and dimension_of(asset, name) is not FLAG:
            return Headline(name, *status.values(asset)[name])
    return None


def _outside(quantity: QuantityStatus) -> bool:
    measured, low, high = quantity.measured, quantity.low, quantity.high
    return measured is not None and low is not None and high is not None and not low <= measured <= high

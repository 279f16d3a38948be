"""The state of each asset."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from utiltwin.twin.status import AssetStatus, Status
from utiltwin.web.api.common import Daemon, answer

router = APIRouter(tags=["Assets"])


@dataclass
class Assets:
    assets: list[AssetStatus]


@router.get("/assets", response_model=Assets)
def assets(live: Daemon) -> Response:
    tick = live.latest
    status = Status(tick.twin, tick.findings)
    return answer(Assets([status.of(asset) for asset in tick.twin.plant.assets.values()]))

"""The demo's fault switches. They touch only the simulator, so a viewer may use them."""

from dataclasses import dataclass

from fastapi import APIRouter, HTTPException

from utiltwin.web.api.common import Body, Daemon
from utiltwin.web.live import FaultSwitches, Live
from utiltwin.web.views.layout import layout_of

router = APIRouter(tags=["Demo"])


class Switching(Body):
    asset: str
    fault: str
    on: bool


@dataclass
class Switch:
    asset: str
    fault: str
    on: bool
    utility: str


@dataclass
class Switches:
    faults: list[Switch]


@router.get("/demo/faults")
async def faults(live: Daemon) -> Switches:
    utility_of = layout_of(live.latest.twin).utility_of
    switches = _simulator(live).switches().items()
    return Switches([Switch(asset, fault, on, utility_of.get(asset, "")) for (asset, fault), on in switches])


@router.post("/demo/faults")
async def switch(live: Daemon, switching: Switching) -> Switches:
    _simulator(live).switch(switching.asset, switching.fault, switching.on)
    return await faults(live)


def _simulator(live: Live) -> FaultSwitches:
    if live.demo is None:
        raise HTTPException(404, "Only `utiltwin demo` has faults to switch.")
    return live.demo

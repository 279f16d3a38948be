"""The energy report, as a page."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from utiltwin.web.api.common import Daemon, End, Start, period, study

router = APIRouter(tags=["Site"])
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
"""It is one file, so its styles are inline. It has no script."""


@router.get("/report", response_class=HTMLResponse)
async def report(live: Daemon, request: Request, start: Start = "", end: End = "") -> HTMLResponse:
    """What `utiltwin report` writes. By default, of the last week."""
    plant = live.plant
    first, last = period(plant, start, end, 7 * 86_400)

    def work() -> str:
        from utiltwin.studies.report.energy import energy_report  # slow to load

        return energy_report(plant, live.history, first, last, forecasts=None if end else live.forecasts)

    return HTMLResponse(await study(request, work), headers={"Content-Security-Policy": _POLICY})

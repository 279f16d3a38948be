"""Puts the routes, the guards and the dashboard's files together."""

import asyncio
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse

from utiltwin import __version__
from utiltwin.web import errors
from utiltwin.web.access.guard import Guard
from utiltwin.web.access.identity import viewer
from utiltwin.web.access.sessions import LoginLimit, Sessions
from utiltwin.web.api import (
    alarms,
    assets,
    calibration,
    demo,
    health,
    history,
    monitoring,
    points,
    report,
    session,
    site,
    what_if,
)
from utiltwin.web.live import Live

_STATIC = Path(__file__).with_name("static")
# Not from `mimetypes`: on Windows it reads the registry, which may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(live: Live) -> FastAPI:
    app = FastAPI(
        title="utiltwin",
        version=__version__,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        responses={"4XX": {"model": errors.Failure, "description": "A wrong request, with its cause."}},
    )
    app.state.live, app.state.sessions, app.state.login_limit = live, Sessions(), LoginLimit()
    # One at a time, so that they leave a core for the ticks.
    app.state.hashing, app.state.studying = asyncio.Lock(), asyncio.Lock()
    app.state.waste = app.state.draft = None
    errors.install(app)
    for module in (site, report, points, assets, alarms, history, health, what_if, calibration, demo):
        app.include_router(module.router, prefix="/api/v1", dependencies=[Depends(viewer)])
    app.include_router(session.router, prefix="/api/v1")
    app.include_router(monitoring.router)
    app.include_router(_dashboard())
    if live.plant.web.exposed:
        app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(Guard, live=live)
    return app


def _dashboard() -> APIRouter:
    """Its files hold nothing of the plant, and so need no login."""
    router = APIRouter(include_in_schema=False)
    files = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES}

    @router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
    async def file(name: str) -> Response:
        if name not in files:
            raise HTTPException(404)
        return FileResponse(files[name], media_type=_MEDIA_TYPES[files[name].suffix])

    @router.api_route("/", methods=["GET", "HEAD"])
    async def index() -> Response:
        return await file("index.html")

    return router

"""Puts the routes together."""

from fastapi import FastAPI

from utiltwin import __version__
from utiltwin.web import errors
from utiltwin.web.api import alarms, assets, history, monitoring, points
from utiltwin.web.live import Live


def create_app(live: Live) -> FastAPI:
    app = FastAPI(title="utiltwin", version=__version__, openapi_url=None)
    app.state.live = live
    errors.install(app)
    for module in (points, assets, alarms, history):
        app.include_router(module.router, prefix="/api/v1")
    app.include_router(monitoring.router)
    return app

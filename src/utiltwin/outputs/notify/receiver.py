"""One apprise URL. The URL is a secret, so neither it nor anything that a library says of it may reach a log."""

import asyncio
import hashlib
import logging
import re
import threading
from concurrent.futures import Future
from contextvars import ContextVar
from pathlib import Path

import apprise
from pydantic import SecretStr

_reasons: ContextVar[list[str] | None] = ContextVar("reasons", default=None)
"""Set while a message is being sent."""


def _keep_only_the_reason(record: logging.LogRecord) -> bool:
    """Swallow a record of apprise's log, and note what kind of failure it tells of."""
    if record.levelno >= logging.WARNING and (reasons := _reasons.get()) is not None:
        text = record.getMessage()
        if status := re.search(r"error=([45]\d\d)\b", text):
            reasons.append(f"it answered with HTTP status {status[1]}")
        elif "connection" in text.lower():
            reasons.append("the connection failed or was refused; check the host, port, user and password")
    return False


logging.getLogger("apprise").addFilter(_keep_only_the_reason)
for _name in ("connectionpool", "connection", "poolmanager", "response", "util.retry"):
    logging.getLogger(f"urllib3.{_name}").addFilter(lambda _: _reasons.get() is None)


class Receiver:
    def __init__(self, url: SecretStr) -> None:
        text = url.get_secret_value()
        asset = apprise.AppriseAsset(app_id="utiltwin", app_desc="utiltwin", async_mode=False, image_url_mask="")
        service = apprise.Apprise.instantiate(text, asset=asset)
        if service is None:
            raise ValueError(
                "This is not a complete apprise URL. Write, for example, json://host/path for a webhook "
                "(jsons:// with TLS) or mailtos://user:password@host?to=name@example.com for e-mail."
            )
        self._apprise = apprise.Apprise(asset=asset)
        self._apprise.add(service)
        self.service = str(service.service_name)
        self._takes_files = bool(service.attachment_support)
        self.key = hashlib.sha256(text.encode()).hexdigest()[:8]
        """Tells receivers apart in the saved state."""

    def send(self, title: str, body: str, tone: str, file: Path | None = None) -> asyncio.Future[str]:
        """Why it failed, or nothing. It runs on a thread of its own, which a hung server cannot keep from exiting."""
        outcome: Future[str] = Future()
        outcome.set_running_or_notify_cancel()
        threading.Thread(target=lambda: outcome.set_result(self._send(title, body, tone, file)), daemon=True).start()
        return asyncio.wrap_future(outcome)

    def _send(self, title: str, body: str, tone: str, file: Path | None) -> str:
        reasons = ["it did not take the message"]
        _reasons.set(reasons)
        try:
            attach = str(file.resolve()) if file and self._takes_files else None
            text = apprise.NotifyFormat.TEXT
            sent = self._apprise.notify(body, title, apprise.NotifyType(tone), body_format=text, attach=attach)
        except Exception as error:
            return f"sending failed with {type(error).__name__}"
        return "" if sent else reasons[-1]

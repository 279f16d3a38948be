"""Numbers and times in what devices publish. Each function raises ValueError with the cause."""

import json
import math
from datetime import datetime
from typing import Any

import orjson

_WORDS = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0, "": math.nan}
_MILLISECONDS_FROM = 1e11
"""As seconds this is the year 5138, as milliseconds 1973."""


def parse(payload: bytes | bytearray) -> Any:
    """A JSON document, or else the text."""
    try:
        return orjson.loads(payload)
    except orjson.JSONDecodeError:
        pass
    try:
        text = payload.decode("utf-8-sig").strip(" \t\r\n\0")
    except UnicodeDecodeError:
        raise ValueError("it is not text") from None
    if not text.startswith(("{", "[")):
        return text
    try:
        return json.loads(text)  # slower, but it takes the NaN that many devices send
    except (ValueError, RecursionError):
        raise ValueError("it is broken JSON") from None


def number(value: Any) -> float:
    """NaN for "no value"."""
    if isinstance(value, dict | list):
        raise ValueError('it is a JSON object or list, not a number. Say where the number is with "path"')
    if value is None:
        return math.nan
    if isinstance(value, str) and (word := value.strip().lower()) in _WORDS:
        return _WORDS[word]
    try:
        return float(value)
    except (ValueError, OverflowError):
        raise ValueError(f"{str(value)[:40]!r} is not a number") from None


def moment(value: Any) -> float:
    """Seconds since 1970."""
    try:
        seconds = float(value)
    except (ValueError, TypeError, OverflowError):
        seconds = math.nan
    if math.isfinite(seconds):
        return seconds / 1000 if seconds >= _MILLISECONDS_FROM else seconds
    try:
        written = datetime.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"{str(value)[:40]!r} is not a time") from None
    if not written.tzinfo:
        raise ValueError(f'the time {value!r} has no offset from UTC. Leave "time_path" out')
    return written.timestamp()

"""Paths into a JSON document: `sensors.t`, `phases[0].kw`, `["a.b"].value`."""

import json
import re
from collections.abc import Iterator
from typing import Any

Steps = tuple[str | int, ...]

_KEY = r'[^.\[\]"]+'
_STEP = re.compile(rf'\.({_KEY})|\.?\[(\d+|"(?:[^"\\]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{{4}})*")\]')


def parse_path(path: str) -> Steps:
    text = path.removeprefix("$") if path[:2] in ("$", "$.", "$[") else f".{path}" if path else ""
    steps: list[str | int] = []
    position = 0
    while position < len(text):
        step = _STEP.match(text, position)
        if not step:
            raise ValueError(f'"{path}" is not a path. Write it like sensors.t, phases[0].kw or ["key.with.dots"].')
        steps.append(step[1] or json.loads(step[2].lstrip("0") or "0", strict=False))
        position = step.end()
    return tuple(steps)


def follow(document: Any, steps: Steps) -> Any:
    """What is at the path. Raises LookupError if nothing is."""
    for step in steps:
        if isinstance(document, dict):
            document = document[str(step)]
        elif isinstance(document, list) and str(step).isdecimal():
            document = document[int(step)]
        else:
            raise LookupError(step)
    return document


def leaves(document: Any, path: str = "", depth: int = 16) -> Iterator[tuple[str, Any]]:
    """Every plain value in the document, with its path."""
    if not isinstance(document, dict | list):
        yield path, document
    elif depth:
        for key, child in document.items() if isinstance(document, dict) else enumerate(document):
            plain = isinstance(key, str) and re.fullmatch(_KEY, key) and key != "$"
            step = f".{key}" if plain else f"[{json.dumps(key, ensure_ascii=False)}]"
            yield from leaves(child, (path + step).removeprefix("."), depth - 1)

"""Listens to a broker for a while, and lists the topics and paths that hold numbers."""

import asyncio
import contextlib
import threading

from paho.mqtt.client import MQTTMessage

from utiltwin.sources.discovery import Discovery, Found
from utiltwin.sources.live import LinkError
from utiltwin.sources.mqtt import payloads
from utiltwin.sources.mqtt.client import Listener, listen
from utiltwin.sources.mqtt.paths import leaves
from utiltwin.sources.mqtt.settings import MqttSettings

_TOPICS_NAMED = 20


async def explore(settings: MqttSettings, topic_filter: str, search: str, seconds: float, limit: int) -> Discovery:
    found: dict[tuple[str, str], Found] = {}
    without_numbers: set[str] = set()
    lock, subscribed = threading.Lock(), threading.Event()

    def take(message: MQTTMessage) -> None:
        topic = message.topic
        numbers = _numbers(message.payload) if len(message.payload) <= settings.max_message_size else {}
        with lock:
            if not numbers and len(without_numbers) < _TOPICS_NAMED:
                without_numbers.add(topic)
            for path, value in numbers.items():
                label = f"{topic} {path}"
                wanted = all(word in label.casefold() for word in search.casefold().split())
                if wanted and (len(found) < limit or (topic, path) in found):
                    entry = {"topic": topic} | ({"path": path} if path else {})
                    found[topic, path] = Found(label, entry, value, "retained" if message.retain else "")

    def refused(topic: str) -> None:
        raise LinkError(f'the broker does not let us subscribe to "{topic}". Name a narrower one with --topic')

    listening = asyncio.create_task(listen(settings, [topic_filter], Listener(take, subscribed.set, refused)))
    while not (subscribed.is_set() or listening.done()):
        await asyncio.sleep(0.02)
    if (await asyncio.wait([listening], timeout=seconds))[0]:
        listening.result()
    listening.cancel()

    with lock:
        notes = [f'Numbers heard on "{topic_filter}" in {seconds:g} s: {len(found)}. Add their units.']
        if len(found) == limit:
            notes.append(f"Stopped at {limit}. Use --topic or --search, or raise --limit.")
        elif not found:
            notes.append("A publisher may be slower than that: listen for longer with --seconds.")
        if without_numbers:
            notes.append(f"Topics with a message that holds no number: {', '.join(sorted(without_numbers))}")
        return Discovery(found=[found[key] for key in sorted(found)], notes=notes)


def _numbers(payload: bytes | bytearray) -> dict[str, float]:
    numbers = {}
    with contextlib.suppress(ValueError):
        for path, value in leaves(payloads.parse(payload)):
            with contextlib.suppress(ValueError):
                if value != "":
                    numbers[path] = payloads.number(value)
    return numbers

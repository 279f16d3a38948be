"""Shows a stretch of registers decoded every way, and guesses what they hold."""

import math
from typing import Any, get_args

from utiltwin.sources.discovery import Discovery, Found
from utiltwin.sources.modbus.addresses import BIT_TABLES, WIDTHS, ByteOrder, DataType, Table, describe, manual_number
from utiltwin.sources.modbus.decoding import decode
from utiltwin.sources.modbus.frames import Refusal
from utiltwin.sources.modbus.link import Link
from utiltwin.sources.modbus.settings import ModbusSettings

Entries = dict[int, int]
"""Registers or bits by wire address."""

_ORDERS: tuple[ByteOrder, ...] = get_args(ByteOrder)
_TYPES: tuple[DataType, ...] = tuple(coding for coding in WIDTHS if coding != "bool")


async def explore(settings: ModbusSettings, table: Table, first: int, count: int) -> Discovery:
    entries, refusals = await _read(settings, table, first, count)
    discovery = Discovery({"numbering": "wire"})
    discovery.notes.append(f"Unit {settings.unit_id}, from {describe(table, first)}: {len(entries)} of {count} read.")
    if refusals:
        address, refusal = min(refusals.items())
        discovery.notes.append(f"{len(refusals)} refused, the first being {describe(table, address)}: {refusal}.")
    if not any(entries.values()):
        discovery.notes.append("Nothing but zeros or refusals. Try another --table, --address or --unit-id.")
    if table in BIT_TABLES:
        discovery.found = [Found(f"{table}_{at}", {"address": at, "table": table}, bit) for at, bit in entries.items()]
        return discovery

    order = max(_ORDERS, key=lambda order: _float_layout(entries, order)[0])
    floats = _float_layout(entries, order)[1]
    discovery.section["byte_order"] = order
    for address, word in entries.items():
        if address in floats or (word and address - 1 not in floats):
            coding: DataType = "float32" if address in floats else "int16" if word >= 0xF000 else "uint16"
            entry = {"address": address, "type": coding} | ({} if table == "holding" else {"table": table})
            discovery.found.append(Found(f"{table}_{address}", entry, _value(entries, address, coding, order)))
    discovery.details["registers"] = rows = [_decoded(entries, table, address) for address in entries]
    if any(entries.values()):
        discovery.notes += [*_tables(rows), "", "A guess: check types against the manual, and add units and scales."]
    return discovery


async def _read(settings: ModbusSettings, table: Table, first: int, count: int) -> tuple[Entries, dict[int, str]]:
    entries, refusals, end = {}, {}, first + count
    step = settings.max_bits if table in BIT_TABLES else settings.max_registers - 1  # even, to keep pairs together
    waiting = [(start, min(step, end - start)) for start in reversed(range(first, end, step))]
    with Link.shared(settings) as link:
        while waiting:
            start, size = waiting.pop()
            try:
                data = await link.read(settings.unit_id, table, start, size, settings.timeout)
            except Refusal as refusal:
                if size == 1:
                    refusals[start] = str(refusal)
                else:
                    half = size // 4 * 2 or size - 1
                    waiting += [(start + half, size - half), (start, half)]
                continue
            for n in range(size):
                is_bit = table in BIT_TABLES
                entries[start + n] = data[n // 8] >> n % 8 & 1 if is_bit else int.from_bytes(data[2 * n : 2 * n + 2])
    return entries, refusals


def _value(entries: Entries, address: int, coding: DataType, order: ByteOrder) -> float | None:
    addresses = range(address, address + WIDTHS[coding])
    if not all(at in entries for at in addresses):
        return None
    value = decode(b"".join(entries[at].to_bytes(2) for at in addresses), coding, order)
    return value if math.isfinite(value) else None


def _is_plausible(value: float | None, coding: DataType) -> bool:
    """Stricter than the hints of a check, since here most readings are wrong ones."""
    if not value or WIDTHS[coding] == 1:
        return False
    return 1e-3 <= abs(value) < 1e7 and ("float" in coding or value % 256 != 0)


def _float_layout(entries: Entries, order: ByteOrder) -> tuple[float, set[int]]:
    """The most floats that fit without overlap, and their score. Even addresses are likelier than odd ones."""
    score: dict[int, float] = {}
    taken = set()
    for address in sorted(entries, reverse=True):
        score[address] = score.get(address + 1, 0)
        with_float = score.get(address + 2, 0) + (0.7 if address % 2 else 1)
        if with_float >= score[address] and _is_plausible(_value(entries, address, "float32", order), "float32"):
            score[address] = with_float
            taken.add(address)
    floats: set[int] = set()
    for address in sorted(taken):
        if address - 1 not in floats:
            floats.add(address)
    return sum(0.7 if address % 2 else 1 for address in floats), floats


def _decoded(entries: Entries, table: Table, address: int) -> dict[str, Any]:
    values = {coding: {order: _value(entries, address, coding, order) for order in _ORDERS} for coding in _TYPES}
    plausible = [f"{c} {order}" for c in _TYPES for order in _ORDERS if _is_plausible(values[c][order], c)]
    place = {"address": address, "manual": manual_number(table, address), "hex": f"{entries[address]:04X}"}
    return {**place, **{str(coding): values[coding] for coding in _TYPES}, "plausible": plausible}


def _tables(rows: list[dict[str, Any]]) -> list[str]:
    def line(cells: list[Any]) -> str:
        return f"{cells[0]:>5} {cells[1]:>6} {cells[2]:>4}" + "".join(f"{cell:>14}" for cell in cells[3:])

    def cell(row: dict[str, Any], coding: DataType, order: ByteOrder) -> str:
        value = row[coding][order]
        text = "-" if value is None else f"{value:.0f}" if "int" in coding and abs(value) < 1e10 else f"{value:.6g}"
        return text + ("*" if f"{coding} {order}" in row["plausible"] else " ")

    def table(title: str, columns: list[tuple[DataType, ByteOrder]], shown: list[dict[str, Any]]) -> list[str]:
        head = line(["wire", "manual", "hex", *(f"{coding} {order} " for coding, order in columns)])
        body = [line([r["address"], r["manual"], r["hex"], *(cell(r, *column) for column in columns)]) for r in shown]
        return ["", title, head, *body] if shown else []

    single: list[tuple[DataType, ByteOrder]] = [("uint16", "ABCD"), ("int16", "ABCD"), ("uint16", "BADC")]
    lines = table("Registers that are not zero:", single, [row for row in rows if row["hex"] != "0000"])
    wide: tuple[DataType, ...] = "float32", "int32", "float64", "int64"
    for coding in wide:
        if WIDTHS[coding] == 2:
            shown = [row for row in rows if any(row[coding].values())]
        else:
            shown = [row for row in rows if any(mark.startswith(coding) for mark in row["plausible"])]
        lines += table(f"As {coding}; * marks what is plausible:", [(coding, order) for order in _ORDERS], shown)
    return lines

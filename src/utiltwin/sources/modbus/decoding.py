"""From the bytes of replies to numbers, a whole type at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from utiltwin.physics.arrays import Array
from utiltwin.sources.live import Sentinels
from utiltwin.sources.modbus.addresses import BIT_TABLES, WIDTHS, ByteOrder, DataType
from utiltwin.sources.modbus.blocks import Block, Integers
from utiltwin.sources.modbus.settings import ModbusSettings, Place

Bytes = NDArray[np.uint8]


def byte_positions(coding: DataType, order: ByteOrder) -> Integers:
    """Where a value's bytes are on the wire, the most significant first."""
    words = np.arange(2 * WIDTHS[coding]).reshape(-1, 2)
    return words[:: -1 if order in ("CDAB", "DCBA") else 1, :: -1 if order in ("BADC", "DCBA") else 1].ravel()


def _numpy_type(coding: DataType) -> np.dtype[np.generic]:
    return np.dtype("uint16" if coding == "bool" else coding).newbyteorder(">")


def decode(data: bytes, coding: DataType, order: ByteOrder) -> float:
    """The value at the start of `data`."""
    return float(np.frombuffer(data, np.uint8)[byte_positions(coding, order)].view(_numpy_type(coding))[0].item())


class _Group:
    """Register points of one type and byte order."""

    def __init__(self, place: Place, indexes: Integers, bits: Integers, sentinels: Sentinels) -> None:
        self._indexes, self._is_flag = indexes, place.type == "bool"
        self._type, self._positions = _numpy_type(place.type), byte_positions(place.type, place.byte_order)
        self._unsigned = np.dtype(f">u{self._type.itemsize}")
        self._picking = np.flatnonzero(bits[indexes] >= 0)
        self._shifts = bits[indexes[self._picking]].astype(np.uint64)
        ours = np.isin(sentinels.indexes, indexes)
        self._watched, codes = np.searchsorted(indexes, sentinels.indexes[ours]), sentinels.codes[ours]
        # A manual gives "no value" as a number (-32768) or as a bit pattern (0x8000), whatever the type.
        with np.errstate(over="ignore"):
            self._numbers = codes.astype(self._type) if "float" in place.type else codes
        self._patterns = (
            codes if "float" in place.type else np.where(codes < 0, codes + 256.0**self._type.itemsize, codes)
        )

    def locate(self, offsets: Integers) -> None:
        self._gather = (offsets[self._indexes, None] + self._positions).ravel()

    def decode(self, image: Bytes, into: Array) -> None:
        ordered = image.take(self._gather)
        patterns = ordered.view(self._unsigned)
        values = (patterns != 0 if self._is_flag else ordered.view(self._type)).astype(float)
        blank = (values[self._watched] == self._numbers) | (patterns[self._watched] == self._patterns)
        values[self._picking] = patterns[self._picking] >> self._shifts & np.uint64(1)
        values[self._watched[blank]] = np.nan
        into[self._indexes] = values


class Decoder:
    def __init__(self, places: Sequence[Place], settings: ModbusSettings) -> None:
        bits = np.array([-1 if point.bit is None else point.bit for point in settings.points.values()], np.intp)
        alike: dict[tuple[DataType, ByteOrder], list[int]] = defaultdict(list)
        for index, place in enumerate(places):
            if place.table not in BIT_TABLES:
                alike[place.type, place.byte_order].append(index)
        sentinels = Sentinels(settings.points)
        self._groups = [_Group(places[group[0]], np.array(group), bits, sentinels) for group in alike.values()]
        self._coils = np.flatnonzero([place.table in BIT_TABLES for place in places])
        self._addresses = np.array([place.address for place in places], np.intp)
        self.arrange([])

    def arrange(self, blocks: list[Block]) -> None:
        """Work out where each point lies when the data of these blocks is joined."""
        self.blocks, self.block_of = blocks, np.zeros(len(self._addresses), np.intp)
        if not blocks:
            return
        for number, block in enumerate(blocks):
            self.block_of[block.points] = number
        entries = self._addresses - np.array([block.address for block in blocks])[self.block_of]
        starts = np.cumsum([0] + [len(block.data) for block in blocks])[self.block_of]
        for group in self._groups:
            group.locate(starts + 2 * entries)
        self._coil_bytes, self._coil_shifts = (starts + entries // 8)[self._coils], entries[self._coils] % 8

    def values(self) -> Array:
        values = np.empty(len(self._addresses))
        if self.blocks:
            image = np.frombuffer(b"".join([block.data for block in self.blocks]), np.uint8)
            with np.errstate(invalid="ignore"):  # a signalling NaN
                for group in self._groups:
                    group.decode(image, values)
            values[self._coils] = image[self._coil_bytes] >> self._coil_shifts & 1
        return values

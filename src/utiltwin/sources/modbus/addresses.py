"""The four Modbus tables, and the two ways in which their entries are numbered."""

from typing import Literal

Table = Literal["holding", "input", "coil", "discrete"]
Numbering = Literal["wire", "manual"]
DataType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "bool"]
ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]

TABLE_SIZE = 65_536
BIT_TABLES = ("coil", "discrete")
WIDTHS: dict[DataType, int] = {
    "bool": 1,
    "int16": 1,
    "uint16": 1,
    "int32": 2,
    "uint32": 2,
    "float32": 2,
    "int64": 4,
    "uint64": 4,
    "float64": 4,
}
"""Entries that one value takes."""

_PREFIXES: dict[Table, int] = {"coil": 0, "discrete": 1, "input": 3, "holding": 4}
_TABLES = {prefix: table for table, prefix in _PREFIXES.items()}
_ENTRIES = {"coil": "coil", "discrete": "discrete input", "input": "input register", "holding": "holding register"}


def locate(address: int, table: Table | None, numbering: Numbering) -> tuple[Table, int]:
    """The table and wire address that `address` means. The numbering is never guessed from the number's size."""
    if numbering == "wire":
        if address >= TABLE_SIZE:
            raise ValueError(
                f'wire addresses end at 65535. If {address} is a manual\'s number, say "numbering: manual".'
            )
        return table or "holding", address
    prefix, number = divmod(address, 100_000 if address >= 100_000 else 10_000)
    if table == "coil" and address <= TABLE_SIZE:
        prefix, number = 0, address
    if prefix not in _TABLES or not 1 <= number <= TABLE_SIZE:
        raise ValueError(
            f"{address} is not a manual's number: those start at 1 (coils), 10001 (discrete inputs), 30001 (input "
            'registers) and 40001 (holding registers). For addresses that count from 0, say "numbering: wire".'
        )
    if prefix and table not in (None, _TABLES[prefix]):
        raise ValueError(f'{address} is in the table "{_TABLES[prefix]}", not "{table}". Leave "table" out.')
    return table or _TABLES[prefix], number - 1


def manual_number(table: Table, wire: int) -> str:
    return f"{_PREFIXES[table]}{wire + 1:0{4 if wire < 9_999 else 5}}"


def describe(table: Table, wire: int) -> str:
    """An entry in both numberings, since the reader may think in either."""
    return f"{_ENTRIES[table]} {manual_number(table, wire)} (wire address {wire})"

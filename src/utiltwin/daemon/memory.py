"""Keeps glibc from holding memory that the daemon no longer uses. Other C libraries are left alone."""

import ctypes
import platform
import sys
from functools import cache

_M_ARENA_MAX = -8


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if sys.platform == "linux" and platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Each thread would get a heap of its own, and keep it at its peak. Ours take turns anyway."""
    if glibc := _glibc():
        glibc.mallopt(_M_ARENA_MAX, 1)


def give_back() -> None:
    """Reading a plant file, packing ticks and answering a large request each leave tens of MB free in the heap."""
    if glibc := _glibc():
        glibc.malloc_trim(0)

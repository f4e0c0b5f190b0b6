"""Tells whether an array's memory can still be read. `src/recorder/pages.rs` has the native twin.

numpy lets an array outlive its memory: the map or the shared memory is closed, the file is cut short, or the base is
resized. A program that leaves such an array alone runs well, and reading it would crash that program.
"""

from __future__ import annotations

import sys
from os import sysconf

from .. import origins, raw

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_MADV_POPULATE_READ = 22
_MS_ASYNC = 1
# Takes the start of a page and a length. It is chosen when it is first needed.
_can_read: Callable[[int, int], bool] | None = None


class MemoryIsGone(Exception):
    pass


def require_readable(array: object, address: int, layout: Any) -> None:
    """Raises `MemoryIsGone`. `address` is that of the first element. `layout` has `shape`, `strides` and `itemsize`."""
    global _can_read
    if 0 in layout.shape or not layout.itemsize:
        return
    reaches = [(size - 1) * stride for size, stride in zip(layout.shape, layout.strides)]
    start = _page_of(address + sum(reach for reach in reaches if reach < 0))
    end = address + sum(reach for reach in reaches if reach > 0) + layout.itemsize
    _can_read = _can_read or _choose_test()
    # Something else may have been mapped in the place of a closed map.
    if _is_closed_map(_lender(array)) or not _can_read(start, end - start):
        raise MemoryIsGone


def _lender(obj: Any) -> Any:
    """The object whose memory an array or a `memoryview` shows, through any number of others."""
    ndarray = getattr(origins.loaded_module("numpy"), "ndarray", None) if origins.is_library_module("numpy") else None
    while True:
        if type(obj) is memoryview:
            try:
                obj = obj.obj
            except ValueError:
                # It has been released.
                return None
        elif ndarray is not None and issubclass(type(obj), ndarray):
            obj = ndarray.base.__get__(obj)
        else:
            return obj


def _is_closed_map(obj: Any) -> bool:
    return raw.class_module(type(obj)) == "mmap" and origins.is_library_class(type(obj)) and obj.closed


def _page_of(address: int) -> int:
    return address - address % sysconf("SC_PAGE_SIZE")


def _choose_test() -> Callable[[int, int], bool]:
    """Linux from 5.14 on says whether a read would succeed. Any other system says only whether the pages are mapped."""
    ctypes = origins.import_standard("ctypes")
    # These calls keep Python's lock, so that no other thread takes the memory away meanwhile.
    prototype = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    madvise, msync = (prototype((name, ctypes.pythonapi)) for name in ("madvise", "msync"))
    if sys.platform == "linux" and madvise(_page_of(id(prototype)), 1, _MADV_POPULATE_READ) == 0:
        return lambda start, length: bool(madvise(start, length, _MADV_POPULATE_READ) == 0)
    return lambda start, length: bool(msync(start, length, _MS_ASYNC) == 0)

"""Builds plain lists and dicts in bulk: the JSON parser makes them, and loops that run in C link them."""

from __future__ import annotations

from _operator import setitem
from itertools import compress

from . import scalars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .heap import Heap
    from .messages import Containers


class ContainerBuilder:
    """Collects the `containers` requests that come before one `apply`. A position counts through all of them."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._numbers: list[int] = []
        self._objects: list[Any] = []
        self._requests: list[Containers] = []

    def add(self, request: Containers) -> None:
        self._numbers += request["numbers"]
        self._objects += request["contents"]
        self._requests.append(request)

    def make(self) -> None:
        """Gives each its number and contents, except for the slots that hold what records have yet to make."""
        objects = self._objects
        is_new = [True] * len(objects)
        for request in self._requests:
            for position in request["refilled"]:
                objects[position] = _refill(self._heap.objects[self._numbers[position]], objects[position])
                is_new[position] = False
        self._heap.adopt_many([*compress(self._numbers, is_new)], [*compress(objects, is_new)])
        at = objects.__getitem__
        for request in self._requests:
            # `setitem` returns None, so `any` goes through them all.
            any(map(setitem, map(at, request["holders"]), request["keys"], map(at, request["held"])))

    def finish(self) -> None:
        """Fills the remaining slots, and takes the result as known to refscope."""
        known = self._heap.objects
        for request in self._requests:
            for position, key, value in request["others"]:
                self._objects[position][key] = known[value[0]] if type(value) is list else scalars.decode(value)
        # The heap teaches the table each type from one sample. The table alone can then take all the others.
        samples = dict(zip(map(type, self._objects), self._numbers))
        self._heap.track(samples.values())
        self._heap.table.track(self._numbers)


def _refill(container: Any, contents: Any) -> Any:
    container.clear()
    if type(container) is list:
        container += contents
    else:
        container.update(contents)
    return container

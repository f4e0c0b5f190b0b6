"""Builds plain lists and dicts in bulk: the JSON parser makes them, and loops that run in C link them."""

from __future__ import annotations

import gc
from _operator import setitem

from . import scalars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .heap import Heap
    from .messages import Containers

# From this many on, it is worth sparing them the collector's walks, and their freeing at the end.
MANY_CONTAINERS = 100_000


class ContainerBuilder:
    """Takes the `containers` requests that come before one `apply`."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._count = 0
        self._requests: list[Containers] = []

    def add(self, request: Containers) -> None:
        """Numbers and reads them at once, while the processor's cache still has them."""
        table, numbers, contents = self._heap.table, request["numbers"], request["contents"]
        for place, number in request["refilled"]:
            contents[place] = _refill(table.object(number), contents[place])
        table.make_room(len(numbers) + request["to_come"])
        table.adopt(numbers, table.nested_containers(contents))
        untaught = table.track(numbers)
        # The heap teaches the table each type from one sample. The table alone can then take all the others.
        self._heap.track(dict(zip(map(type, map(table.object, untaught)), untaught)).values())
        table.track(untaught)
        self._count += len(numbers)
        numbers.clear()
        contents.clear()
        self._requests.append(request)

    def link(self) -> None:
        """Fills the slots that hold each other, and spares them the collector's first walk once it is switched on."""
        at = self._heap.table.object
        for request in self._requests:
            # `setitem` returns None, so `any` goes through them all.
            any(map(setitem, map(at, request["holders"]), request["keys"], map(at, request["held"])))
        if self._count >= MANY_CONTAINERS:
            # This moves them to the oldest generation. No code that could have frozen other objects has run yet.
            gc.freeze()
            gc.unfreeze()

    def finish(self) -> None:
        """Fills the slots that hold what records have made, and takes the result as known to refscope."""
        at = self._heap.table.object
        filled: set[int] = set()
        for request in self._requests:
            filled.update(request["holders"])
            for holder, key, value in request["others"]:
                at(holder)[key] = at(value[0]) if type(value) is list else scalars.decode(value)
                filled.add(holder)
        self._heap.table.track([*filled])


def _refill(container: Any, contents: Any) -> Any:
    container.clear()
    if type(container) is list:
        container += contents
    else:
        container.update(contents)
    return container

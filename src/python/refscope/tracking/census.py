"""Counts references, to find what only the table in Python keeps alive. The native table has its own census."""

from __future__ import annotations

from _weakref import getweakrefcount
from gc import get_referents
from sys import getrefcount

from .. import raw

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any


def _references_in_a_list() -> int:
    """What `getrefcount` gives for an object that one container holds. It differs between versions."""
    holder: list[object] = [[]]
    return getrefcount(holder[0])


OWN_REFERENCES = _references_in_a_list()


def death_runs_code(obj: object) -> bool:
    """A class's weak references are Python's own bookkeeping."""
    return raw.find_in_mro(type(obj), "__del__") is not None or (not raw.is_class(obj) and getweakrefcount(obj) > 0)


class _Census:
    """Counts the references that a growing list of objects holds."""

    def __init__(self, members: list[Any], tracked: Container[int]) -> None:
        self.members = members
        self._tracked = tracked
        self._member_ids = {*map(id, members)}
        self.counted: dict[int, int] = {}

    def extend(self, admits_tracked: bool) -> None:
        """Adds to the members whatever only they and the table hold."""
        index = 0
        while index < len(self.members):
            # Each candidate is in this list just once, and in no variable, so that its references can be counted.
            candidates = self._count_referents(index, admits_tracked)
            while candidates:
                self.members.append(candidates.pop())
                if self.outside_references(len(self.members) - 1) == 0:
                    self._member_ids.add(id(self.members[-1]))
                else:
                    self.members.pop()
            index += 1

    def _count_referents(self, index: int, admits_tracked: bool) -> list[Any]:
        """Returns those that could become members."""
        candidates = {}
        for held in get_referents(self.members[index]):
            address = id(held)
            if not raw.is_value(held):
                self.counted[address] = self.counted.get(address, 0) + 1
                if address not in self._member_ids and (admits_tracked or address not in self._tracked):
                    candidates[address] = held
        return [*candidates.values()]

    def outside_references(self, index: int) -> int:
        address = id(self.members[index])
        ours = OWN_REFERENCES + (address in self._tracked)
        return getrefcount(self.members[index]) - ours - self.counted.get(address, 0)


def dying_with(roots: list[Any], tracked: Container[int]) -> list[Any]:
    """The roots, followed by all that only they hold. The list is extended in place."""
    _Census(roots, tracked).extend(admits_tracked=True)
    return roots


def garbage_among(objects: list[Any], tracked: Container[int]) -> list[Any]:
    """Those of the tracked `objects` that nothing reaches but other such objects."""
    census = _Census(objects, tracked)
    census.extend(admits_tracked=False)
    living = [index for index in range(len(objects)) if census.outside_references(index) != 0]
    garbage = {id(objects[index]): index for index in range(len(objects))}
    for index in living:
        garbage.pop(id(objects[index]), None)
    for index in living:
        reached = (garbage.pop(id(held), None) for held in get_referents(objects[index]))
        living += [other for other in reached if other is not None]
    return [objects[index] for index in garbage.values()]

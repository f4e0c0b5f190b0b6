"""Change detection and release, in the table in Python. tests/it/why.rs holds the native table to the same answers."""

import collections
import json
import weakref

import pytest
from refscope.heap import Heap
from refscope.shapes import choose, modules
from refscope.shapes.scopes import Names


class Plain:
    pass


class Slotted:
    __slots__ = ("value",)


class Scanned:
    """A heap over some names, whose first scan has been made."""

    def __init__(self, **names):
        self.names = names
        self._sent = []
        self.heap = Heap(Names(names), self._sent.extend, library="")
        self.heap.owe(0)
        self.scan()

    def scan(self):
        """The records of a scan, by number."""
        self.heap.scan()
        records = json.loads(f"[{','.join(self._sent)}]")
        self._sent.clear()
        return {record["id"]: record for record in records}


@pytest.fixture(autouse=True)
def without_the_tests_modules():
    modules.roots.reset(includes_own=False)
    yield
    choose.forget()


@pytest.mark.parametrize(
    ("make", "change"),
    [
        (lambda: [1, 2], list.reverse),
        (lambda: [1], lambda obj: obj.__setitem__(0, True)),
        (lambda: {"a": 1}, lambda obj: obj.update(b=obj.pop("a"))),
        (lambda: {1}, lambda obj: obj.add(2)),
        (Plain, lambda obj: setattr(obj, "value", None)),
        (Slotted, lambda obj: setattr(obj, "value", None)),
        (lambda: collections.OrderedDict(a=1, b=2), lambda obj: obj.move_to_end("a")),
        (lambda: bytearray(b"ab"), lambda obj: obj.__setitem__(0, 0)),
    ],
)
def test_only_the_object_that_changed_gets_a_record(make, change):
    scanned = Scanned(changed=make(), other=make())
    assert scanned.scan() == {}
    change(scanned.names["changed"])
    assert [*scanned.scan()] == [scanned.heap.number_of(scanned.names["changed"])]
    assert scanned.scan() == {}


def test_a_new_value_cannot_hide_at_the_address_of_the_old():
    scanned = Scanned(box=[float("1.5")])
    scanned.names["box"][0] = None
    scanned.names["box"][0] = float("2.5")
    assert [record["items"] for record in scanned.scan().values()] == [[2.5]]


def test_a_list_that_is_being_sorted_has_not_lost_its_items():
    scanned = Scanned(numbers=[2, 1])
    during = []
    scanned.names["numbers"].sort(key=lambda number: during.append(scanned.scan()) or number)
    assert during == [{}, {}]
    assert [record["items"] for record in scanned.scan().values()] == [[1, 2]]


def test_what_the_program_drops_is_let_go_and_nothing_else():
    scanned = Scanned(dropped=[{"inner": Plain()}], kept=[Plain()])
    inner, kept = weakref.ref(scanned.names["dropped"][0]["inner"]), weakref.ref(scanned.names["kept"][0])
    del scanned.names["dropped"]
    scanned.scan()
    scanned.heap.release_dropped()
    assert (inner(), len(scanned.heap.take_freed())) == (None, 3)
    assert kept() is scanned.names["kept"][0]


def test_a_cycle_is_let_go_only_when_nothing_outside_holds_it():
    scanned = Scanned(node=Plain())
    node = scanned.names.pop("node")
    node.loop = [node]
    scanned.scan()
    assert scanned.heap.table.release_cycles()[0] == []
    del node
    assert len(scanned.heap.table.release_cycles()[0]) == 2

"""Watches the places that read an iterator: has an earlier one used it up?"""

from __future__ import annotations

import _ast
import _io
import os
from gc import get_referents

from .. import raw, stacks
from . import lookup, syntax
from .hooks import hooked_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import CodeType
    from typing import Any

    from .evidence import Item
    from .hooks import Hooks
    from .own_iterators import OwnIterators

# Calls that make an iterator.
MAKERS = frozenset(
    (
        "DictReader StringIO accumulate chain combinations enumerate filter finditer from_iterable glob groupby iglob "
        "islice iter iterdir map open permutations product reader reversed rglob scandir starmap walk zip"
    ).split()
)
# Calls that read their first argument, or hand it to an iterator that does, and are meant to get all of it.
_READS_FIRST = frozenset(
    (
        "Counter DictReader accumulate all any deque dict enumerate extend fromkeys frozenset groupby join list max "
        "mean min reader set sorted sum tuple update writelines writerows"
    ).split()
)
_READS_LATER = frozenset("filter map reduce starmap".split())
# Calls that may well stop early, and leave the rest for a later reader.
_READS_SOME = frozenset("dropwhile islice next takewhile".split())
_READS_ALL_OR_SOME = frozenset("chain zip zip_longest".split())

_GENERATOR: Any = type(number for number in range(0))
_RANGE_ITERATOR: Any = type(iter(range(0)))
# These let go of their container when they have been read to the end.
_LETTING_GO = frozenset(
    (
        "bytearray_iterator bytes_iterator dict_itemiterator dict_keyiterator dict_valueiterator list_iterator "
        "list_reverseiterator reversed set_iterator str_ascii_iterator str_iterator tuple_iterator"
    ).split()
)
# These end when an iterator that they read does.
_WRAPPERS = frozenset(
    (
        "_csv.reader builtins.enumerate builtins.filter builtins.map builtins.zip itertools.accumulate "
        "itertools.compress itertools.filterfalse itertools.groupby itertools.starmap"
    ).split()
)
_MOST_REMEMBERED = 500


class Reading:
    """A place in the source that reads an iterator, if its operand is one."""

    def __init__(
        self, operand: _ast.expr, reader: str, *, needs_items: bool, takes_all: bool, own_callee: str = ""
    ) -> None:
        self.operand = operand
        self.reader = reader
        # The name of the user's function, if the reader is a call of one.
        self.own_callee = own_callee
        # Whether it is a surprise to get nothing here, and whether the reader is meant to leave nothing.
        self.needs_items = needs_items
        self.takes_all = takes_all


def readings(statement: _ast.stmt, read_parameters: dict[str, set[int]]) -> Iterator[Reading]:
    """Those in a statement, or its header, whose operand is a variable or an attribute.

    `read_parameters` has the positions of the arguments that each of the user's functions reads to the end.
    """
    if isinstance(statement, (_ast.Assert, *syntax.DEFINITIONS)):
        return
    found: list[Reading] = []
    if isinstance(statement, _ast.For):
        stops = any(isinstance(s, (_ast.Break, _ast.Return)) for s in syntax.statements(statement.body))
        found.append(Reading(statement.iter, "the `for` loop", needs_items=True, takes_all=not stops))
    for node in syntax.walk(*syntax.header(statement)):
        if isinstance(node, _ast.Call):
            # A test may well check that nothing is left.
            if syntax.last_name(node).startswith("assert"):
                return
            found += _readings_by_call(node, read_parameters)
        elif isinstance(node, _ast.comprehension):
            found.append(Reading(node.iter, "the comprehension", needs_items=True, takes_all=True))
        elif isinstance(node, _ast.Starred) and isinstance(node.ctx, _ast.Load):
            found.append(Reading(node.value, f"`*{syntax.spell(node.value)}`", needs_items=True, takes_all=True))
        elif isinstance(node, _ast.Compare) and isinstance(node.ops[0], (_ast.In, _ast.NotIn)):
            found.append(Reading(node.comparators[0], "the `in` test", needs_items=True, takes_all=True))
    for reading in found:
        if isinstance(reading.operand, (_ast.Name, _ast.Attribute)):
            yield reading


def _readings_by_call(call: _ast.Call, read_parameters: dict[str, set[int]]) -> list[Reading]:
    name = syntax.last_name(call)
    operands: Iterable[_ast.expr]
    own_callee = ""
    if name in ("read", "readlines") and isinstance(call.func, _ast.Attribute) and not call.args:
        operands = [call.func.value]
    elif read_parameters.get(name) and not _may_pass_self(call):
        operands = [operand for position, operand in enumerate(call.args) if position in read_parameters[name]]
        own_callee = name
    elif name in _READS_FIRST:
        operands = call.args[:1] if len(call.args) == 1 or name not in ("min", "max") else []
    elif name in _READS_LATER:
        operands = call.args[1:2]
    elif name in _READS_SOME or name in _READS_ALL_OR_SOME:
        operands = call.args
    else:
        return []
    needs_items = name not in _READS_SOME and name not in ("chain", "zip_longest")
    takes_all = name not in _READS_SOME and name != "zip"
    reader = f"`{syntax.spell(call)}`"
    return [
        Reading(operand, reader, needs_items=needs_items, takes_all=takes_all, own_callee=own_callee)
        for operand in operands
    ]


def _may_pass_self(call: _ast.Call) -> bool:
    """Whether it may be `Base.method(self, ...)`, whose arguments stand one place further on."""
    return isinstance(call.func, _ast.Attribute) and bool(call.args) and syntax.is_name(call.args[0], "self")


class Sighting:
    """The last reader that was given an iterator while it still had items."""

    def __init__(self, iterator: object, reader: Reader) -> None:
        frame = hooked_frame()
        self.type_address = id(type(iterator))
        self.text_length = _text_length(iterator)
        self.reader = reader
        self.code: CodeType = frame.f_code
        self.line = frame.f_lineno


class Reader:
    """Sees the operand of one `Reading`."""

    def __init__(self, hooks: Hooks, sightings: dict[int, Sighting], own: OwnIterators, reading: Reading) -> None:
        """`sightings` are shared by all readers, and keyed by the address of the iterator."""
        self._hooks = hooks
        self._sightings = sightings
        self._own = own
        self._name = syntax.spell(reading.operand)
        self._text = reading.reader
        self._needs_items = reading.needs_items
        self._takes_all = reading.takes_all
        self._own_callee = reading.own_callee

    def see(self, iterator: object, _holders: int) -> None:
        if not lookup.has(iterator, "__next__"):
            return
        is_own = self._own.has_ended(iterator)
        if not is_own and not _is_used_up(iterator):
            self._sightings.pop(id(iterator), None)
            self._sightings[id(iterator)] = Sighting(iterator, self)
            if len(self._sightings) > _MOST_REMEMBERED:
                del self._sightings[next(iter(self._sightings))]
            return
        earlier = self._sightings.get(id(iterator))
        if earlier is None or earlier.type_address != id(type(iterator)):
            return
        # A buffer that has grown since is at its end because it was written to.
        if earlier.text_length != _text_length(iterator):
            return
        # An empty range looks used up from the start, and may have the address of the last one that came by here.
        is_doubtful = earlier.reader is self and type(iterator) is _RANGE_ITERATOR
        if not earlier.reader._takes_all or not self._needs_items or is_doubtful:
            return
        # This is that call's own reading. It finds nothing because the call took a header first, and that was all.
        if earlier.reader._own_callee and _is_running(earlier.reader._own_callee):
            return
        item: Item = {
            "kind": "used-up",
            "name": self._name,
            "type_name": raw.class_name(type(iterator)),
            "is_file": issubclass(type(iterator), _io._IOBase),
            "reader": self._text,
            "earlier_reader": earlier.reader._text,
            "earlier": stacks.describe(earlier.code, earlier.line),
        }
        if is_own:
            item["stack"] = stacks.stack_of(hooked_frame())
            self._own.if_it_gives_nothing(iterator, lambda: self._hooks.report(self, item))
        else:
            self._hooks.report(self, item)


def _is_running(function_name: str) -> bool:
    frame = hooked_frame()
    while frame.f_code.co_name != function_name and frame.f_back is not None:
        frame = frame.f_back
    return frame.f_code.co_name == function_name


def _is_used_up(iterator: Any, depth: int = 4) -> bool:
    """Whether it is known to have been read to its end. One that was empty from the start has not been."""
    cls = type(iterator)
    if cls is _GENERATOR:
        return iterator.gi_frame is None
    name = lookup.full_name(cls)
    if name.startswith("_io."):
        return _is_at_end_of_file(iterator)
    if name == "csv.DictReader":
        return _is_used_up(lookup.stored(iterator, "reader"), depth)
    if cls is _RANGE_ITERATOR:
        return bool(iterator.__length_hint__() == 0)
    if name.removeprefix("builtins.") in _LETTING_GO:
        # An iterator of items keeps the pair that it gave last.
        kept = [held for held in _held_by(iterator) if type(held) is not tuple or not name.endswith("itemiterator")]
        return not kept
    if name in ("itertools.chain", "itertools.islice"):
        return not _held_by(iterator)
    if name not in _WRAPPERS or depth == 0:
        return False
    held = _held_by(iterator)
    # `map` and `zip` have a tuple of iterators. A later tuple is the last result, which may hold anything.
    sources = next((each for each in held if type(each) is tuple), ()) if name[-3:] in ("map", "zip") else ()
    return any(_is_used_up(source, depth - 1) for source in (sources or held))


def _text_length(iterator: object) -> int:
    """Zero for anything but an open `StringIO`."""
    return len(iterator.getvalue()) if type(iterator) is _io.StringIO and not iterator.closed else 0


def _held_by(obj: object) -> list[Any]:
    return [held for held in get_referents(obj) if not raw.is_class(held)]


def _is_at_end_of_file(file: Any) -> bool:
    """Only for a file that is read and never written, where asking for the position changes nothing."""
    try:
        if type(file) is _io.StringIO:
            return bool(0 < file.tell() == len(file.getvalue()))
        buffer = file.buffer if type(file) is _io.TextIOWrapper else file
        if type(buffer) is not _io.BufferedReader or type(buffer.raw) is not _io.FileIO:
            return False
        return bool(0 < os.fstat(file.fileno()).st_size == buffer.tell() == file.tell())
    except (OSError, ValueError):
        return False

"""The operations that need a special method: how Python reports each, and where its operand stands in a line."""

from __future__ import annotations

import _ast

from .. import raw
from ..shapes import classes
from ..watching import lookup, syntax
from .operands import Operand, is_own_class, own_class_named, within

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from .failure import Failure
    from .site import Site

# Built-in functions and methods, by what they do with their first argument.
_ITERATE = frozenset(
    (
        "Counter all any deque dict enumerate extend fromkeys frozenset iter join list max min set sorted sum tuple "
        "update writelines"
    ).split()
)
_HASH = frozenset("add discard get hash pop remove setdefault".split())
_HASH_ELEMENTS = frozenset("Counter difference fromkeys frozenset intersection set union update".split())
_SAMPLES: tuple[object, ...] = (None, True, 0, 0.0, "", (), set(), {}.keys(), {}.values(), {}.items(), iter([]))
_TYPES_BY_NAME = {type(sample).__name__: type(sample) for sample in _SAMPLES}


class Operation:
    def __init__(
        self, name: str, methods: tuple[str, ...], find: Callable[[Site], list[Operand]], *messages: str
    ) -> None:
        # It begins a sentence.
        self.name = name
        # The first is the one to define.
        self.methods = methods
        # The values in a line that it may have been applied to.
        self.find = find
        # Python's wordings, in which the last `{}` is the operand's type.
        self.messages = messages


def _values(site: Site, nodes: Iterable[Any]) -> list[Operand]:
    return [operand for node in nodes for operand in site.values(node)]


def _builtin_arguments(site: Site, names: Iterable[str], start: int = 0, stop: int | None = 1) -> list[Any]:
    """Those arguments of the line's calls to the functions of these names."""
    calls = [call for call in site.suspects(_ast.Call) if syntax.last_name(call) in names]
    return [argument for call in calls for argument in call.args[start:stop]]


def _nested_unpackings(target: Any, value: Operand) -> list[Operand]:
    """The values that assigning `value` to `target` unpacks."""
    if not isinstance(target, (_ast.Tuple, _ast.List)):
        return []
    found = [value]
    for inner, element in zip(target.elts, value.elements()):
        if isinstance(inner, _ast.Starred):
            break
        found += _nested_unpackings(inner, element)
    return found


def _unpacked(site: Site) -> list[Operand]:
    found = []
    for statement in site.nodes(_ast.Assign):
        for target in statement.targets:
            found += _nested_unpackings(target, site.value(statement.value))
    for loop in site.loops():
        for element in site.iterated(loop.iter):
            found += _nested_unpackings(loop.target, element)
    return found


def _starred(site: Site) -> list[Operand]:
    # A call or display reports its own line, which may be before that of the star.
    holders = site.nodes(_ast.Call, _ast.List, _ast.Tuple, _ast.Set)
    stars = [child for holder in holders for child in syntax.children(holder) if isinstance(child, _ast.Starred)]
    return _values(site, [star.value for star in stars if isinstance(star.ctx, _ast.Load)])


def _iterated(site: Site) -> list[Operand]:
    nodes = [loop.iter for loop in site.loops()] + [node.value for node in site.nodes(_ast.YieldFrom)]
    nodes += _builtin_arguments(site, _ITERATE) + _builtin_arguments(site, ["zip"], 0, None)
    nodes += _builtin_arguments(site, ["map", "filter"], 1, None)
    for statement in site.nodes(_ast.AugAssign):
        if site.value(statement.target).is_a(list):
            nodes.append(statement.value)
    return _values(site, nodes) + _starred(site)


def _membership_tests(site: Site) -> list[Any]:
    return [test for test in site.suspects(_ast.Compare) if isinstance(test.ops[0], (_ast.In, _ast.NotIn))]


def _searched(site: Site) -> list[Operand]:
    return _values(site, [test.comparators[0] for test in _membership_tests(site)])


def all_iterated(site: Site) -> list[Operand]:
    """The values that the line goes through in any way."""
    return _unpacked(site) + _iterated(site) + _searched(site)


def _double_starred(site: Site) -> list[Operand]:
    nodes = [word.value for call in site.nodes(_ast.Call) for word in call.keywords if word.arg is None]
    for display in site.nodes(_ast.Dict):
        nodes += [value for key, value in zip(display.keys, display.values) if key is None]
    return _values(site, nodes)


def subscripts(site: Site, context: type) -> list[Any]:
    """The line's suspect `x[k]` that are read, written or deleted. `x[k] += v` both reads and writes."""
    nodes = [node for node in site.suspects(_ast.Subscript) if isinstance(node.ctx, context)]
    if context is not _ast.Del:
        targets = [statement.target for statement in site.nodes(_ast.AugAssign)]
        nodes += [target for target in targets if isinstance(target, _ast.Subscript) and target not in nodes]
    return nodes


def _subscripted(context: type) -> Callable[[Site], list[Operand]]:
    return lambda site: _values(site, [node.value for node in subscripts(site, context)])


def _called(site: Site) -> list[Operand]:
    calls = site.suspects(_ast.Call)
    keys = [word.value for call in calls for word in call.keywords if word.arg == "key"]
    return _values(site, [call.func for call in calls] + _builtin_arguments(site, ["map", "filter"]) + keys)


def _argument_of(name: str) -> Callable[[Site], list[Operand]]:
    return lambda site: _values(site, _builtin_arguments(site, [name]))


def _hashed(site: Site) -> list[Operand]:
    nodes = [node.slice for context in (_ast.Load, _ast.Store, _ast.Del) for node in subscripts(site, context)]
    nodes += [key for display in site.nodes(_ast.Dict) for key in display.keys if key is not None]
    nodes += [element for display in site.nodes(_ast.Set) for element in display.elts]
    nodes += [test.left for test in _membership_tests(site)] + _builtin_arguments(site, _HASH)
    nodes += [node.elt for node in site.comprehensions() if isinstance(node, _ast.SetComp)]
    nodes += [node.key for node in site.comprehensions() if isinstance(node, _ast.DictComp)]
    for call in site.suspects(_ast.Call):
        if site.value(call.func).is_named("_lru_cache_wrapper"):
            nodes += [*call.args, *(word.value for word in call.keywords)]
    found = _values(site, nodes)
    for argument in _builtin_arguments(site, _HASH_ELEMENTS):
        found += site.iterated(argument)
    for _ in range(3):
        found = [inner for outer in found for inner in _hashed_parts(outer)]
    return found


def _hashed_parts(operand: Operand) -> list[Operand]:
    """Hashing a tuple hashes its elements, and hashing a frozen dataclass its fields."""
    if operand.cls is tuple:
        return operand.elements()
    return operand.parts() if operand.cls is not None and classes.is_frozen(operand.cls) else [operand]


def ordered(site: Site) -> list[Operand]:
    """The values that the line may have compared: both sides of a comparison, or what a call was given to sort."""
    found = _values(site, [side for test in site.suspects(_ast.Compare) for side in [test.left, *test.comparators]])
    for call in site.suspects(_ast.Call):
        holders = [*call.args, call.func.value] if syntax.last_name(call) == "sort" else call.args
        found += _values(site, holders) + [element for holder in holders for element in site.iterated(holder)]
    return [*within(found, 2)]


UNPACKING = Operation("Unpacking", ("__iter__",), _unpacked, "cannot unpack non-iterable {} object")
ITERATING = Operation("Iterating", ("__iter__",), _iterated, "'{}' object is not iterable")
SEARCHING = Operation("A test with `in`", ("__contains__", "__iter__"), _searched, "argument of type '{}' is not ")
STAR = Operation("Unpacking with `*`", ("__iter__",), _starred, "{} after * must be an iterable, not {}")
DOUBLE_STAR = Operation(
    "Unpacking with `**`",
    ("keys", "__getitem__"),
    _double_starred,
    "{} after ** must be a mapping, not {}",
    "'{}' object is not a mapping",
)
READING = Operation(
    "Reading with `[]`",
    ("__getitem__",),
    _subscripted(_ast.Load),
    "'{}' object is not subscriptable",
    "type '{}' is not subscriptable",
)
WRITING = Operation(
    "Assigning with `[]`", ("__setitem__",), _subscripted(_ast.Store), "'{}' object does not support item assignment"
)
DELETING = Operation(
    "Deleting with `[]`",
    ("__delitem__",),
    _subscripted(_ast.Del),
    "'{}' object does not support item deletion",
    "'{}' object doesn't support item deletion",
)
CALLING = Operation("Calling", ("__call__",), _called, "'{}' object is not callable")
LENGTH = Operation("`len()`", ("__len__",), _argument_of("len"), "object of type '{}' has no len()")
NEXT = Operation("`next()`", ("__next__",), _argument_of("next"), "'{}' object is not an iterator")
HASHING = Operation("Hashing it, as a dict or set does,", ("__hash__",), _hashed, "{}unhashable type: '{}'")
ITERATIONS = (UNPACKING, ITERATING, SEARCHING, STAR)
_OPERATIONS = (*ITERATIONS, DOUBLE_STAR, READING, WRITING, DELETING, CALLING, LENGTH, NEXT, HASHING)


def failed_operation(failure: Failure) -> tuple[Operation, Operand] | None:
    """The operation that Python refused, and its operand. The operand's class is known, but perhaps no more."""
    for operation in _OPERATIONS:
        fields = failure.match(TypeError, *operation.messages)
        if fields is not None:
            operand = _operand(failure, operation, fields[-1])
            return None if operand is None else (operation, operand)
    if failure.match(TypeError, "can only join an iterable") is not None and failure.is_direct:
        joined = _argument_of("join")(failure.site)
        return (ITERATING, joined[0]) if len(joined) == 1 and joined[0].cls is not None else None
    # A class that has only one of the two gives a bare AttributeError for the other.
    for operation in (WRITING, DELETING):
        if type(failure.error) is AttributeError and failure.message == operation.methods[0] and failure.is_direct:
            lacking = [o for o in operation.find(failure.site) if o.cls and not lookup.definer(o.cls, failure.message)]
            return (operation, lacking[0]) if lacking else None
    return None


def _operand(failure: Failure, operation: Operation, type_name: str) -> Operand | None:
    site = failure.site

    def fits(operand: Operand) -> bool:
        if failure.message.startswith("type '"):
            return raw.is_class(operand.value) and raw.class_name(operand.value) == type_name.rpartition(".")[2]
        return operand.is_named(type_name)

    candidates = operation.find(site) if failure.is_direct else []
    found = [operand for operand in candidates if fits(operand)]
    if len(candidates) == 1 and candidates[0].cls is None and _has_no_other_operand(site, operation):
        cls = _TYPES_BY_NAME.get(type_name) or own_class_named(type_name)
        found = [Operand(candidates[0].text, cls=cls)] if cls and not failure.message.startswith("type '") else []
    if not found:
        # A function that the line called may have tried it. A built-in type's name is too common to tell.
        calls = site.suspects(_ast.Call)
        given = _values(site, [node for call in calls for node in [*call.args, *(k.value for k in call.keywords)]])
        found = [o for o in within(given, 1) if fits(o) and o.cls is not None and _is_users(o)]
    if found and (len({operand.text for operand in found}) == 1 or not site.has_branches()):
        return found[0]
    cls = own_class_named(type_name) if not failure.message.startswith("type '") else None
    return None if cls is None else Operand(cls=cls)


def _has_no_other_operand(site: Site, operation: Operation) -> bool:
    """Whether the operation can have failed only on what `find` gives, and not inside a built-in function."""
    if operation is UNPACKING:
        return len([node for node in site.nodes(_ast.Tuple, _ast.List) if isinstance(node.ctx, _ast.Store)]) == 1
    return operation in (READING, WRITING, DELETING) and not any(
        syntax.last_name(call) in (*_ITERATE, "sort") for call in site.suspects(_ast.Call) if call.keywords
    )


def _is_users(operand: Operand) -> bool:
    cls = operand.value if raw.is_class(operand.value) else operand.cls
    return cls is not None and is_own_class(cls)

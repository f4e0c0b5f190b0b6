"""What a function's source says about its effects."""

from __future__ import annotations

import _ast

from . import iterators, liveness, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .syntax import Function

_HARMLESS_CALLS = frozenset(
    "abs all any bool dict float int isinstance len list max min range round set sorted str sum tuple type".split()
)


_YIELDS = (_ast.Yield, _ast.YieldFrom)


class Effects:
    """Read from a tree that has no hooks. It keeps none of its nodes."""

    def __init__(self, function: Function) -> None:
        body = list(syntax.statements(function.body))
        parameters = syntax.parameters(function)
        returned = [s.value for s in body if isinstance(s, _ast.Return)]
        self.returns_nothing = all(map(_gives_none, returned)) and not _has_none_as_result(function)
        self.gives_result = not self.returns_nothing or any(
            isinstance(getattr(s, "value", None), _YIELDS) for s in body
        )
        self.raises = any(isinstance(s, (_ast.Raise, _ast.Assert)) for s in body)
        self.selects = any(map(syntax.selects, body))
        stored = _stored_value(body, parameters)
        self.only_stores = stored is not None and syntax.is_name(stored, parameters[-1])
        # The function through which it passes its argument, if storing the result is all that it does.
        self.converter = stored.func.id if isinstance(stored, _ast.Call) and isinstance(stored.func, _ast.Name) else ""
        self.only_returns = all(isinstance(s, (_ast.If, _ast.Return, _ast.Try)) or _does_nothing(s) for s in body)
        rebound = {t.id for s in body for t in syntax.targets(s) if isinstance(t, _ast.Name)}
        changed = [node for s in body for node in _changed_by(s)]
        changed_roots = set(map(syntax.root_name, changed))
        self.changes_argument = any(p in changed_roots and p not in rebound for p in parameters)
        # The variables and attributes whose containers it writes to, and whether it takes anything out of one.
        self.changed_names = set(map(syntax.last_name, changed))
        self.removes = any(map(syntax.removes, body))
        self.read_parameters = _read_parameters(body, parameters)
        self.own_writes = _own_writes(body, parameters[0]) if parameters else None
        dead = liveness.dead_rebindings(function) if rebound.intersection(parameters) else {}
        # The parameters that a statement rebinds in vain, by the statement's line and column.
        self.rebindings = {(s.lineno, s.col_offset): names for s, names in dead.items()}
        self.certain_rebinding = _certain_rebinding(function, dead)


class PartWrite:
    """A change that a method makes to `self`, or to a part of it."""

    def __init__(self, steps: list[str | None], *, method: str = "", attribute: str = "") -> None:
        # The way from `self` to the part: the name of an attribute, or None for an item.
        self.steps = steps
        # Either the method that is called on the part, or the attribute that is set on it.
        self.method = method
        self.attribute = attribute
        self.is_augmented = False
        self.is_through_super = False


def _returned_method(value: _ast.expr | None) -> _ast.Attribute | None:
    method = value.func if isinstance(value, _ast.Call) else None
    if isinstance(method, _ast.Attribute) and method.attr in syntax.PROCEDURES:
        return method
    return None


def _gives_none(value: _ast.expr | None) -> bool:
    return value is None or syntax.is_none(value) or _returned_method(value) is not None


def _has_none_as_result(function: Function) -> bool:
    """Whether it is annotated to have a result, and ends by returning None as that."""
    last = function.body[-1]
    is_annotated = function.returns is not None and not syntax.is_none(function.returns)
    return is_annotated and isinstance(last, _ast.Return) and syntax.is_none(last.value)


def _changed_by(statement: _ast.stmt) -> list[_ast.expr]:
    method = _returned_method(statement.value) if isinstance(statement, _ast.Return) else None
    return [method.value] if method else syntax.written(statement)


def _read_parameters(body: list[_ast.stmt], parameters: list[str]) -> set[int]:
    """The positions of the arguments that it may read to the end, not counting `self`."""
    given = parameters[1:] if parameters[:1] in (["self"], ["cls"]) else parameters
    readings = [reading for statement in body for reading in iterators.readings(statement, {})] if given else []
    names = {r.operand.id for r in readings if r.takes_all and isinstance(r.operand, _ast.Name)}
    return {position for position, name in enumerate(given) if name in names}


def _stored_value(body: list[_ast.stmt], parameters: list[str]) -> _ast.expr | None:
    """The value, if all that a setter does is `self.name = value`."""
    working = [statement for statement in body if not _does_nothing(statement)]
    if len(working) != 1 or len(parameters) < 2 or not isinstance(working[0], (_ast.Assign, _ast.AnnAssign)):
        return None
    stores = syntax.stores(working[0])
    is_attribute = len(stores) == 1 and isinstance(stores[0], _ast.Attribute)
    return working[0].value if is_attribute and syntax.is_name(stores[0].value, parameters[-2]) else None


def _own_writes(body: list[_ast.stmt], self: str) -> list[PartWrite] | None:
    """What a method changes, if it only checks its arguments, changes parts of `self` and calls methods of them."""
    writes: list[PartWrite] = []
    inputs: list[_ast.AST] = []
    for statement in body:
        value = getattr(statement, "value", None)
        if isinstance(statement, (_ast.If, _ast.Assert)):
            inputs.append(statement.test)
        elif isinstance(statement, (_ast.Expr, _ast.Return)) and isinstance(value, _ast.Call):
            call = _method_call(value, self)
            if call is None or (isinstance(statement, _ast.Return) and call.method not in syntax.PROCEDURES):
                return None
            writes.append(call)
            inputs += [*value.args, *value.keywords]
        elif isinstance(statement, (_ast.Assign, _ast.AugAssign, _ast.AnnAssign, _ast.Delete)):
            for store in syntax.stores(statement):
                write = _store(store, statement, self)
                if write is None:
                    return None
                writes.append(write)
            inputs.append(statement)
        elif not (_does_nothing(statement) or isinstance(statement, _ast.Raise)):
            return None
    calls = (node.func for node in syntax.walk(*inputs) if isinstance(node, _ast.Call))
    return writes if all(isinstance(f, _ast.Name) and f.id in _HARMLESS_CALLS for f in calls) else None


def _method_call(call: _ast.Call, self: str) -> PartWrite | None:
    if not isinstance(call.func, _ast.Attribute):
        return None
    receiver = call.func.value
    is_super = isinstance(receiver, _ast.Call) and syntax.is_name(receiver.func, "super")
    names_its_base = isinstance(receiver, _ast.Name) and receiver.id in ("list", "dict", "set")
    if is_super or (names_its_base and call.args and syntax.is_name(call.args[0], self)):
        write = PartWrite([], method=call.func.attr)
        write.is_through_super = True
        return write
    root, steps = syntax.chain(receiver)
    return PartWrite(steps, method=call.func.attr) if syntax.is_name(root, self) else None


def _store(store: _ast.Attribute | _ast.Subscript, statement: _ast.stmt, self: str) -> PartWrite | None:
    root, steps = syntax.chain(store.value)
    if not syntax.is_name(root, self):
        return None
    if isinstance(store, _ast.Attribute):
        write = PartWrite(steps, attribute=store.attr)
    else:
        write = PartWrite(steps, method="__delitem__" if isinstance(statement, _ast.Delete) else "__setitem__")
    write.is_augmented = isinstance(statement, _ast.AugAssign)
    return write


def _does_nothing(statement: _ast.stmt) -> bool:
    if isinstance(statement, (_ast.Expr, _ast.Return)):
        return statement.value is None or isinstance(statement.value, _ast.Constant)
    return isinstance(statement, _ast.Pass)


def _certain_rebinding(function: Function, dead: dict[_ast.stmt, list[str]]) -> list[str]:
    """The parameters that every call which returns rebinds, in vain, to another object."""
    for statement in function.body if dead else ():
        if any(isinstance(s, _ast.Return) for s in syntax.statements([statement])):
            break
        if statement in dead and isinstance(statement, _ast.Assign):
            value = statement.value
            if not isinstance(value, _ast.Call) or syntax.last_name(value) in _HARMLESS_CALLS:
                return dead[statement]
    return []

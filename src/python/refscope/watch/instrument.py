"""Puts hooks into a syntax tree.

Top-level code runs once, so it is watched closely. In a function or a loop only a place that the survey
finds suspect gets a hook: most functions compile exactly as they would unwatched. Class bodies get
none, since reading a name there can run a metaclass's code.
"""

from __future__ import annotations

import _ast
import builtins

from . import functions, hooks, loops, syntax
from .attributes import Increment, Passage
from .calls import IN_PLACE_FUNCTIONS, Call
from .outline import Outline
from .rebinding import Rebinding
from .survey import Survey
from .writes import Write

_survey = Survey()
_DECLARATIONS = (*syntax.DEFINITIONS, _ast.Import, _ast.ImportFrom, _ast.Global, _ast.Pass)
# Decorators that translate a function's bytecode, and would not know what to do with a hook.
_COMPILERS = ("jit", "vectorize", "compile", "cfunc", "kernel", "stencil")


def prepare(tree: _ast.Module, filename: str, lines: list[str]) -> None:
    """Edits `tree` in place. Top-level statements keep their number, order and positions."""
    functions.note_tree(tree, filename)
    rebindings = _survey.read(tree.body, filename)
    for index, statement in enumerate(tree.body):
        outline = None if isinstance(statement, _DECLARATIONS) else Outline(statement, _survey.selecting_functions)
        block = [statement]
        _instrument(block, rebindings)
        # The text only spares most statements the search.
        if "lambda" in "".join(lines[statement.lineno - 1 : statement.end_lineno]) and not _is_compiled(statement):
            loops.watch_lambdas(statement)
        if outline is not None:
            tree.body[index] = _outlined(statement, block, outline)


def _is_compiled(statement: _ast.stmt) -> bool:
    """Whether it is or holds a function whose bytecode a decorator translates."""
    inside = syntax.statements([statement], nested=True) if isinstance(statement, _ast.ClassDef) else [statement]
    decorators = [decorator for node in inside for decorator in getattr(node, "decorator_list", ())]
    return any(syntax.last_name(decorator).endswith(_COMPILERS) for decorator in decorators)


def _outlined(statement: _ast.stmt, block: list[_ast.stmt], outline: Outline) -> _ast.stmt:
    """One statement that does what `block` does, and reports the outline."""
    always = hooks.around(hooks.placed(_ast.Constant(True), statement), outline.see)
    if not isinstance(statement, _ast.Expr):
        return hooks.placed(_ast.If(always, block, []), statement)
    # A lone string may be the docstring.
    if not isinstance(statement.value, _ast.Constant):
        statement.value = hooks.placed(_ast.BoolOp(_ast.And(), [always, statement.value]), statement)
    return statement


def _instrument(top: list[_ast.stmt], rebindings: dict[_ast.stmt, list[str]]) -> None:
    todo = [(top, _Scope("", "", is_class=False, repeats=False))]
    for block, scope in todo:
        edited = []
        for statement in block:
            inner = scope.enter(statement)
            if inner is not None:
                todo += [(nested, inner) for nested in syntax.blocks(statement)]
            if scope.is_class:
                edited.append(statement)
            else:
                edited += scope.watch(statement, rebindings.get(statement))
        if scope.marked_body is block:
            has_docstring = isinstance(getattr(block[0], "value", None), _ast.Constant)
            start = int(has_docstring and isinstance(block[0], _ast.Expr))
            if start < len(edited):
                passage = Passage("own-code", scope.cls)
                edited.insert(start, hooks.marker(edited[start], passage.see, limit=1))
        block[:] = edited


class _Scope:
    """A module, class or function body. `name` is dotted, and empty at the top level."""

    def __init__(
        self, name: str, cls: str, *, is_class: bool, repeats: bool = True, loop: _ast.stmt | None = None
    ) -> None:
        self.repeats = repeats
        # The outermost loop of this body around the statements.
        self.loop = loop
        self.name, self.cls, self.is_class = name, cls, is_class
        # The body of a method that may change the state behind a setter of its own class.
        self.marked_body: list[_ast.stmt] | None = None

    def enter(self, statement: _ast.stmt) -> _Scope | None:
        """The scope of the statement's blocks; None if they must be left alone."""
        if isinstance(statement, _ast.ClassDef):
            return _Scope(statement.name, statement.name, is_class=True)
        if isinstance(statement, syntax.LOOPS) and not self.is_class:
            return _Scope(self.name, self.cls, is_class=False, loop=self.loop or statement)
        if not isinstance(statement, syntax.FUNCTIONS):
            return self
        if _is_compiled(statement):
            return None
        name = f"{self.name}.{statement.name}" if self.is_class else statement.name
        scope = _Scope(name, self.cls, is_class=False)
        if self.is_class and self.cls in _survey.guarded_classes and _may_write(statement):
            scope.marked_body = statement.body
        return scope

    def watch(self, statement: _ast.stmt, rebound: list[str] | None) -> list[_ast.stmt]:
        """The statement with its hooks. Beside an expression statement nothing is put at the top."""
        before: list[_ast.stmt] = []
        after: list[_ast.stmt] = []
        if rebound:
            rebinding = Rebinding(statement, rebound, self.name)
            before.append(hooks.marker(statement, rebinding.before, rebound[0]))
            after.append(hooks.marker(statement, rebinding.after, rebound[0]))
        if self.name:
            for name in _class_writes(statement):
                after.append(hooks.marker(statement, Passage("class-write", name).see, limit=1))
        if self.name and self.loop and isinstance(statement, syntax.FUNCTIONS):
            after += loops.watch_definition(statement, self.loop)
        calls = self._calls(statement)
        increment = self._increment(statement)
        if self._watch_in_place_call(statement):
            calls = []
        for store in syntax.stores(statement):
            if self._is_suspect(store.value):
                write = Write.by_store(store, statement, self.name)
                store.value = _around_receiver(store.value, write)
                after.append(hooks.marker(store, write.see_end))
            if increment is not None:
                store.value = hooks.around(store.value, increment.see_owner)
        for call, watcher in calls:
            _around_callee(call, watcher)
            hooks.around_call(call, watcher.see_result)
        return [*before, statement, *after]

    def _is_suspect(self, receiver: _ast.expr) -> bool:
        if isinstance(receiver, (_ast.Name, _ast.IfExp, _ast.NamedExpr, _ast.Constant, _ast.Starred)):
            return False
        return not self.repeats or _survey.may_be_computed(receiver)

    def _watch_in_place_call(self, statement: _ast.stmt) -> bool:
        """Hooks a call that is made only to change its receiver, as `x.y.sort()` or `shuffle(x.y)` is."""
        call = statement.value if isinstance(statement, (_ast.Expr, _ast.Return)) else None
        if not isinstance(call, _ast.Call):
            return False
        name = syntax.last_name(call)
        if name in IN_PLACE_FUNCTIONS and call.args and self._is_suspect(call.args[0]):
            callee = Call(call, "")
            write = Write.by_function(call, lambda: bool(callee.changes), self.name)
            call.args[0] = _around_receiver(call.args[0], write)
            _around_callee(call, callee)
        elif isinstance(call.func, _ast.Attribute) and self._may_be_in_place(call.func, statement):
            write = Write.by_method(call, call.func, self.name)
            call.func.value = _around_receiver(call.func.value, write)
        else:
            return False
        hooks.around_call(call, write.see_end)
        return True

    def _may_be_in_place(self, method: _ast.Attribute, statement: _ast.stmt) -> bool:
        if not self._is_suspect(method.value):
            return False
        if method.attr in syntax.MUTATORS - syntax.PROCEDURES:
            # `sorted(x).pop()` is asked for its value when it is returned, or typed at the prompt.
            is_dropped = self.repeats or isinstance(method.value, _ast.Attribute)
            return is_dropped and isinstance(statement, _ast.Expr)
        return not self.repeats or method.attr in _survey.in_place_methods

    def _calls(self, statement: _ast.stmt) -> list[tuple[_ast.Call, Call]]:
        found = []
        for target, call in syntax.bindings(statement):
            if isinstance(call, _ast.Call) and syntax.last_name(call):
                name = "" if target is None or syntax.is_name(target, "_") else syntax.spell(target)
                if self._may_surprise(call, is_bound=bool(name)):
                    found.append((call, Call(call, name)))
        return found

    def _may_surprise(self, call: _ast.Call, *, is_bound: bool) -> bool:
        """Whether the callee may return the None of work in place, or be one that has no hooks of its own."""
        callee = syntax.last_name(call)
        if is_bound and callee in _survey.procedures:
            return True
        is_builtin = callee in (vars(builtins) if isinstance(call.func, _ast.Name) else syntax.MUTATORS)
        return not (self.repeats or is_builtin or callee in _survey.classes)

    def _increment(self, statement: _ast.stmt) -> Increment | None:
        """Top-level writes need no hook: the graph shows them."""
        stores = syntax.stores(statement)
        if not self.name or len(stores) != 1 or not isinstance(stores[0], _ast.Attribute):
            return None
        value, text = getattr(statement, "value", None), syntax.spell(stores[0])
        operands = [value.left, value.right] if isinstance(value, _ast.BinOp) else []
        is_augmented = isinstance(statement, _ast.AugAssign)
        updates = is_augmented or text in map(syntax.spell, operands)
        if not updates or stores[0].attr not in _survey.class_values or _is_class(stores[0].value):
            return None
        # `self.tags = self.tags + extra` is how an instance gets a container of its own.
        only_numbers = not is_augmented and not isinstance(operands[1], _ast.Constant)
        return Increment(stores[0].attr, text, self.name, only_numbers=only_numbers)


def _around_receiver(receiver: _ast.expr, write: Write) -> _ast.expr:
    if isinstance(receiver, _ast.Attribute):
        receiver.value = hooks.around(receiver.value, write.see_owner)
    return hooks.around(receiver, write.see_receiver, counts=True)


def _around_callee(call: _ast.Call, watcher: Call) -> None:
    # A hook between `x.name` and its arguments would move the call's place in a traceback.
    if isinstance(call.func, _ast.Attribute):
        call.func.value = hooks.around(call.func.value, watcher.see_owner)
    else:
        call.func = hooks.around(call.func, watcher.see_callee)


def _is_class(node: _ast.expr) -> bool:
    name = syntax.last_name(node)
    if isinstance(node, _ast.Call):
        return name == "type"
    return name in ("cls", "mcs", "__class__") or name in _survey.classes


def _class_writes(statement: _ast.stmt) -> list[str]:
    """The class attributes that the statement mutates by way of the class, so knowingly."""
    found = []
    for node in syntax.written(statement):
        if isinstance(node, _ast.Call) and isinstance(node.func, _ast.Attribute):
            node = node.func.value
        while isinstance(node, _ast.Subscript):
            node = node.value
        if isinstance(node, _ast.Attribute) and _is_class(node.value):
            found.append(node.attr)
    return found


def _may_write(method: syntax.Function) -> bool:
    """False for a plain getter, whose running says nothing about who made a change."""
    if "setter" in map(syntax.last_name, method.decorator_list):
        return True
    return any(isinstance(node, _ast.Call) or syntax.stores(node) for node in syntax.walk(*method.body))

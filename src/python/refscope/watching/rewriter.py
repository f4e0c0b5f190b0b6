"""Puts hooks into a syntax tree.

Code that runs once is watched closely: the top level, and a function such as `main`. In other functions and in loops
only a place that the survey finds suspect gets a hook. Class bodies get none, since reading a name there can run a
metaclass's code.
"""

from __future__ import annotations

import _ast
import builtins

from . import iteration, iterators, late_binding, loop_ends, syntax, usage
from .attributes import FixedReport, Increment
from .calls import Call
from .hooks import ahead_of, placed
from .outline import outline_of
from .own_iterators import OwnIterators
from .placement import Placement
from .rebinding import Rebinding
from .survey import Survey
from .writes import NEVER_TEMPORARY, Write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .hooks import Hooks
    from .source_index import SourceFile, SourceIndex
    from .syntax import Function

    # Edits a top-level statement, and returns the one that takes its place.
    AddHooks = Callable[[_ast.stmt], _ast.stmt]

_DECLARATIONS = (*syntax.DEFINITIONS, _ast.Import, _ast.ImportFrom, _ast.Global, _ast.Pass)


class Rewriter:
    def __init__(self, hooks: Hooks, index: SourceIndex) -> None:
        self.hooks = hooks
        self.index = index
        self.survey = Survey(index)
        self.sightings: dict[int, iterators.Sighting] = {}
        self.own_iterators = OwnIterators(hooks)

    def read_script(self, tree: _ast.Module, filename: str, source: str) -> AddHooks:
        """Each top-level statement stays one statement, and reports its outline when it runs."""
        module = self._read(tree, filename, source)

        def add_hooks(statement: _ast.stmt) -> _ast.stmt:
            if isinstance(statement, _DECLARATIONS):
                module.rewrite(statement)
                return statement
            outline = outline_of([statement], [statement], self.survey.selecting_functions)
            report = FixedReport(self.hooks, {"kind": "statement", "outline": outline})
            always = self.hooks.around(placed(_ast.Constant(True), statement), report.see)
            return _guarded_by(always, statement, module.rewrite(statement))

        return add_hooks

    def rewrite_module(self, tree: _ast.Module, filename: str, source: bytes, name: str) -> None:
        module = self._read(tree, filename, source)
        module.file.module = name
        tree.body = [each for statement in tree.body for each in module.rewrite(statement)]
        if loop_ends.IS_NEEDED:
            self.hooks.see_new_code()

    def _read(self, tree: _ast.Module, filename: str, source: str | bytes) -> _Module:
        file = self.index.add(filename, source)
        file.has_hooks = True
        self.survey.read(file, tree.body)
        return _Module(self, file, tree.body)


def _guarded_by(always: _ast.expr, statement: _ast.stmt, block: list[_ast.stmt]) -> _ast.stmt:
    """One statement that evaluates `always`, which is true, and then does what `block` does."""
    if not isinstance(statement, _ast.Expr):
        return placed(_ast.If(always, block, []), statement)
    # A lone string may be the docstring.
    if not isinstance(statement.value, _ast.Constant):
        statement.value = placed(_ast.BoolOp(_ast.And(), [always, statement.value]), statement)
    return statement


class _Scope:
    """The body of a module, class or function, or the part of one that is inside a loop."""

    def __init__(self, name: str, cls: str, body: list[_ast.stmt], *, repeats: bool) -> None:
        # Dotted for a method, and empty at the top level.
        self.name = name
        self.cls = cls
        self.body = body
        self.repeats = repeats
        self.is_class = False
        self.function: Function | None = None
        # The outermost loop of the body around the statements.
        self.loop: _ast.stmt | None = None
        # How often the body reads each variable or attribute that may be an iterator. A loop counts twice.
        self.read_counts: dict[str, int] = {}

    def inside_loop(self, loop: _ast.stmt) -> _Scope:
        inner = _Scope(self.name, self.cls, self.body, repeats=True)
        inner.function = self.function
        inner.loop = self.loop or loop
        inner.read_counts = self.read_counts
        return inner


class _Module:
    """Rewrites one module, a top-level statement at a time."""

    def __init__(self, rewriter: Rewriter, file: SourceFile, body: list[_ast.stmt]) -> None:
        self.file = file
        self._hooks = rewriter.hooks
        self._index = rewriter.index
        self._survey = rewriter.survey
        self._sightings = rewriter.sightings
        self._own_iterators = rewriter.own_iterators
        # Only a function's body is searched, and keeping the module's would keep the hooks of statements that have run.
        self._top = _Scope("", "", [], repeats=False)
        self._entry_points = usage.entry_points(body)
        source = file.source if isinstance(file.source, bytes) else file.source.encode("utf-8", "replace")
        self._lines_with_lambda = [n for n, line in enumerate(source.splitlines(), 1) if b"lambda" in line]

    def rewrite(self, top: _ast.stmt) -> list[_ast.stmt]:
        """The statement, edited in place, and the markers beside it. An expression statement gets no such markers."""
        placement = Placement()
        statements = self._with_scopes(top)
        # What follows only reads the tree, and notes its edits in `placement`.
        self._watch_readers(statements, placement)
        for statement, scope in statements:
            self._watch_control_flow(statement, scope, placement)
        has_lambda = any(top.lineno <= line <= (top.end_lineno or line) for line in self._lines_with_lambda)
        if has_lambda and not usage.is_compiled(top):
            late_binding.watch_lambdas(self._hooks, top, placement)
        # This edits each statement as it goes.
        for statement, scope in statements:
            self._watch_writes_and_calls(statement, scope, placement)
        return placement.apply(top)

    def _with_scopes(self, top: _ast.stmt) -> list[tuple[_ast.stmt, _Scope]]:
        """The statements that may get hooks."""
        todo = [(top, self._top)]
        for statement, scope in todo:
            inner = self._scope_inside(statement, scope)
            if inner is not None:
                todo += [(nested, inner) for block in syntax.blocks(statement) for nested in block]
        return [(statement, scope) for statement, scope in todo if not scope.is_class]

    def _scope_inside(self, statement: _ast.stmt, scope: _Scope) -> _Scope | None:
        """None if the statement's blocks must be left alone."""
        if isinstance(statement, _ast.ClassDef):
            inner = _Scope(statement.name, statement.name, statement.body, repeats=True)
            inner.is_class = True
            self._report_fields(statement)
            return inner
        if isinstance(statement, syntax.LOOPS) and not scope.is_class:
            return scope.inside_loop(statement)
        if not isinstance(statement, syntax.FUNCTIONS):
            return scope
        if usage.is_compiled(statement):
            return None
        name = f"{scope.name}.{statement.name}" if scope.is_class else statement.name
        runs_once = scope is self._top and name in self._entry_points
        inner = _Scope(name, scope.cls, statement.body, repeats=not runs_once)
        inner.function = statement
        if scope.is_class:
            self._report_setter(statement, name)
        return inner

    def _report_fields(self, cls: _ast.ClassDef) -> None:
        for statement in cls.body:
            if isinstance(statement, _ast.AnnAssign) and statement.value and isinstance(statement.target, _ast.Name):
                if "ClassVar" not in syntax.spell(statement.annotation):
                    self._hooks.evidence.append(
                        {"kind": "field", "name": f"{cls.name}.{statement.target.id}", "stack": []}
                    )

    def _report_setter(self, method: Function, name: str) -> None:
        """Tells, ahead of any step, whether a method that may be a setter does more than store."""
        if name.partition(".")[0] in self._survey.guarded_classes and len(syntax.parameters(method)) == 2:
            only_stores = self._index.only_stores(self.file.effects_of(method))
            self._hooks.evidence.append({"kind": "setter", "name": name, "only_stores": only_stores, "stack": []})

    def _watch_readers(self, statements: list[tuple[_ast.stmt, _Scope]], placement: Placement) -> None:
        found = [(r, scope) for s, scope in statements for r in iterators.readings(s, self._survey.read_parameters)]
        for reading, scope in found:
            name = syntax.spell(reading.operand)
            scope.read_counts[name] = scope.read_counts.get(name, 0) + (1 if scope.loop is None else 2)
        for reading, scope in found:
            if self._may_be_read_twice(reading.operand, scope):
                reader = iterators.Reader(self._hooks, self._sightings, self._own_iterators, reading)
                placement.replace(reading.operand, self._hooks.around(reading.operand, reader.see))

    def _may_be_read_twice(self, operand: _ast.expr, scope: _Scope) -> bool:
        if scope.function is not None and self._survey.may_be_compiled():
            return False
        if not scope.repeats or syntax.last_name(operand) in self._survey.iterator_names:
            return True
        if not isinstance(operand, _ast.Name) or scope.read_counts[operand.id] < 2:
            return False
        if scope.function is None or operand.id in syntax.parameters(scope.function):
            return True
        bindings = (binding for statement in syntax.statements(scope.body) for binding in syntax.bindings(statement))
        return any(t and syntax.is_name(t, operand.id) and self._may_give_iterator(value) for t, value in bindings)

    def _may_give_iterator(self, value: _ast.expr | None) -> bool:
        if not isinstance(value, _ast.Call):
            return False
        return not (isinstance(value.func, _ast.Name) and value.func.id in vars(builtins))

    def _watch_control_flow(self, statement: _ast.stmt, scope: _Scope, placement: Placement) -> None:
        is_translatable = scope.function is not None and self._survey.may_be_compiled()
        if isinstance(statement, _ast.For) and not is_translatable:
            iteration.watch_loop(self._hooks, self._survey, statement, scope.loop, placement)
        if isinstance(statement, syntax.LOOPS) and scope.loop is None and loop_ends.IS_NEEDED and not is_translatable:
            loop_ends.mark_exits(statement, placement)
        if scope.name and scope.loop and isinstance(statement, syntax.FUNCTIONS):
            late_binding.watch_definition(self._hooks, statement, scope.loop, placement)
        if scope.function is None:
            return
        is_first = statement is syntax.first_working_statement(scope.function)
        # pytest and unittest call these, so no line of the user's own comes before that could end a rest.
        if is_first and scope.function.name.startswith("test") and loop_ends.IS_NEEDED:
            placement.before(statement, self._hooks.marker(ahead_of(statement), self._hooks.see_new_code, limit=1))
        if is_first and self._may_write_behind_setter(scope):
            report = FixedReport(self._hooks, {"kind": "own-code", "name": scope.cls}, statement.lineno)
            placement.before(statement, self._hooks.marker(ahead_of(statement), report.see, limit=1))
        if statement is scope.function.body[0] and scope.function.name == "__next__" and not is_translatable:
            self._own_iterators.watch(scope.function, placement)
        for through, name in self._class_writes(statement):
            report = FixedReport(self._hooks, {"kind": "class-write", "name": name, "through": through})
            placement.after(statement, self._hooks.marker(statement, report.see, limit=1))
        effects = self.file.effects_of(scope.function)
        rebound = effects.rebindings.get((statement.lineno, statement.col_offset))
        if rebound:
            later = sum(other.lineno > statement.lineno for other in syntax.statements(scope.function.body))
            rebinding = Rebinding(
                self._hooks, statement, rebound, scope.name, gives_result=effects.gives_result, later_statements=later
            )
            placement.before(statement, self._hooks.marker(ahead_of(statement), rebinding.before, rebound[0]))
            placement.after(statement, self._hooks.marker(statement, rebinding.after, rebound[0]))

    def _may_write_behind_setter(self, scope: _Scope) -> bool:
        """False for a plain getter, whose running says nothing about who made a change."""
        method = scope.function
        if method is None or "." not in scope.name or scope.cls not in self._survey.guarded_classes:
            return False
        if "setter" in map(syntax.last_name, method.decorator_list):
            return True
        return any(isinstance(node, _ast.Call) or syntax.stores(node) for node in syntax.walk(*method.body))

    def _class_writes(self, statement: _ast.stmt) -> list[tuple[str, str]]:
        """The class attributes that the statement mutates by way of the class, each after the name it uses for that."""
        found = []
        for node in syntax.written(statement):
            if isinstance(node, _ast.Call) and isinstance(node.func, _ast.Attribute):
                node = node.func.value
            while isinstance(node, _ast.Subscript):
                node = node.value
            if isinstance(node, _ast.Attribute) and self._is_class(node.value):
                found.append((syntax.last_name(node.value), node.attr))
        return found

    def _is_class(self, node: _ast.expr) -> bool:
        name = syntax.last_name(node)
        if isinstance(node, _ast.Call):
            return name == "type"
        return name in ("cls", "mcs", "__class__") or name in self._survey.classes

    def _watch_writes_and_calls(self, statement: _ast.stmt, scope: _Scope, placement: Placement) -> None:
        calls = self._calls(statement, scope)
        increment = self._increment(statement, scope)
        if self._watch_in_place_call(statement, scope):
            calls = []
        for store in syntax.stores(statement):
            if self._is_suspect(store.value, scope):
                write = Write(self._hooks, self._index, store, scope.name)
                write.hook_store(store, statement)
                placement.after(statement, self._hooks.marker(store, write.see_end))
            if increment is not None:
                store.value = self._hooks.around(store.value, increment.see_owner)
        for call, watched in calls:
            watched.hook_callee(call)
            self._hooks.around_call(call, watched.see_result)

    def _is_suspect(self, receiver: _ast.expr, scope: _Scope) -> bool:
        if isinstance(receiver, NEVER_TEMPORARY):
            return False
        return not scope.repeats or self._survey.may_be_computed(receiver)

    def _watch_in_place_call(self, statement: _ast.stmt, scope: _Scope) -> bool:
        """Hooks a call that is made only to change its receiver, as `x.y.sort()` or `shuffle(x.y)` is."""
        call = statement.value if isinstance(statement, (_ast.Expr, _ast.Return)) else None
        if not isinstance(call, _ast.Call):
            return False
        if syntax.last_name(call) in syntax.IN_PLACE_FUNCTIONS and call.args and self._is_suspect(call.args[0], scope):
            callee = Call(self._hooks, self._index, call, "")
            write = Write(self._hooks, self._index, call, scope.name)
            write.hook_function(call, lambda: bool(callee.changes))
            callee.hook_callee(call)
        elif isinstance(call.func, _ast.Attribute) and self._may_be_in_place(call.func, statement, scope):
            write = Write(self._hooks, self._index, call, scope.name)
            write.hook_method(call.func)
        else:
            return False
        self._hooks.around_call(call, write.see_end)
        return True

    def _may_be_in_place(self, method: _ast.Attribute, statement: _ast.stmt, scope: _Scope) -> bool:
        if not self._is_suspect(method.value, scope):
            return False
        if method.attr in syntax.MUTATORS - syntax.PROCEDURES:
            # `sorted(x).pop()` is asked for its value when it is returned, or typed at the prompt.
            is_dropped = scope.repeats or isinstance(method.value, _ast.Attribute)
            return is_dropped and isinstance(statement, _ast.Expr)
        return not scope.repeats or method.attr in self._survey.in_place_methods

    def _calls(self, statement: _ast.stmt, scope: _Scope) -> list[tuple[_ast.Call, Call]]:
        found = []
        for target, call in syntax.bindings(statement):
            if isinstance(call, _ast.Call) and syntax.last_name(call) and not isinstance(statement, _ast.Assert):
                name = "" if target is None or syntax.is_name(target, "_") else syntax.spell(target)
                may_surprise = self._may_surprise(call, scope, is_bound=bool(name))
                if may_surprise and not usage.is_checked_for_none(name, statement, scope.function):
                    is_unread = usage.is_unread_local(name, scope.function)
                    found.append((call, Call(self._hooks, self._index, call, name, is_unread=is_unread)))
        return found

    def _may_surprise(self, call: _ast.Call, scope: _Scope, *, is_bound: bool) -> bool:
        """Whether the callee may return the None of work in place, or be one that has no hooks of its own."""
        callee = syntax.last_name(call)
        is_overridden = isinstance(call.func, _ast.Attribute) and callee in self._survey.methods_with_results
        if is_bound and callee in self._survey.procedures and not (is_overridden and scope.repeats):
            return True
        is_builtin = callee in (vars(builtins) if isinstance(call.func, _ast.Name) else syntax.MUTATORS)
        # Only a statement that is typed into a live program can call a function of the user's that has no hooks.
        may_matter = is_bound or self.file.filename.startswith("<")
        return may_matter and not (scope.repeats or is_builtin or callee in self._survey.classes)

    def _increment(self, statement: _ast.stmt, scope: _Scope) -> Increment | None:
        """Top-level writes need no hook: the graph shows them."""
        stores = syntax.stores(statement)
        if not scope.name or len(stores) != 1 or not isinstance(stores[0], _ast.Attribute):
            return None
        store = stores[0]
        if store.attr not in self._survey.class_values or self._is_class(store.value):
            return None
        value, text = getattr(statement, "value", None), syntax.spell(store)
        operands = syntax.operands(value) if isinstance(value, _ast.BinOp) else []
        in_place = syntax.in_place_method(statement)
        if not in_place and text not in map(syntax.spell, operands):
            return None
        # `self.tags = self.tags + extra` is how an instance gets a container of its own.
        only_numbers = not in_place and not (len(operands) == 2 and isinstance(operands[1], _ast.Constant))
        return Increment(
            self._hooks, self._index, store.attr, text, scope.name, in_place=in_place, only_numbers=only_numbers
        )

"""Statements typed at the prompt."""

from __future__ import annotations

import builtins

from .. import origins, sources
from ..shapes import modules
from ..shapes.scopes import call_of
from .compiling import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..shapes.scopes import Call, Names
    from ..watching import Watcher
    from .compiling import Statement

_ABSENT = object()


def trimmed(text: str) -> str:
    """A single line may be typed with spaces before it."""
    return text if "\n" in text.strip() else text.strip()


def _uses_copy(statement: Statement) -> bool:
    return "copy" in statement.text and any(getattr(node, "id", "") == "copy" for node in sources.walk(statement.node))


class _CallScope:
    """The locals of a statement typed in a paused call. A name that is not the call's own is a top-level name."""

    def __init__(self, call: Call, namespace: dict[str, Any], home: dict[str, Any]) -> None:
        self._call, self._namespace, self._home = call, namespace, home

    def keys(self) -> list[str]:
        return [*self._call.variables()]

    def __getitem__(self, name: str) -> Any:
        variables = self._call.variables()
        return (variables if name in variables else self._namespace if name in self._namespace else self._home)[name]

    def __setitem__(self, name: str, value: object) -> None:
        if self._call.owns(name):
            self._call.replace({**self._call.variables(), name: value})
        else:
            self._namespace[name] = value

    def __delitem__(self, name: str) -> None:
        variables = {**self._call.variables()}
        if variables.pop(name, _ABSENT) is _ABSENT:
            del self._namespace[name]
        else:
            self._call.replace(variables)


class Prompt:
    def __init__(self, names: Names, watcher: Watcher, evaluate: Callable[..., None]) -> None:
        """`evaluate` runs code as `eval` does, and keeps its value."""
        self._evaluate = evaluate
        self._watcher = watcher
        self._names = names
        self._count = 0
        self._flags = 0
        self._copy_module: object = None
        # The statements of the last text that began to run.
        self.started: list[Statement] = []

    def run(self, text: str, given: dict[str, object]) -> None:
        """`given` are the values of `_` and of the ended calls that `text` names."""
        self._count += 1
        self.started = []
        program = Program(trimmed(text), f"<statement {self._count}>", self._flags, watcher=self._watcher)
        codes = [program.compile(statement) for statement in program.statements]
        self._flags = program.flags
        self._names.refresh_background()
        # As builtins, these are usable anywhere, give way to the user's own names, and are never among the names.
        extras = self._extras(program, given)
        hidden = {name: vars(builtins)[name] for name in extras.keys() & vars(builtins).keys()}
        vars(builtins).update(extras)
        try:
            for statement, code in zip(program.statements, codes):
                self.started.append(statement)
                self._evaluate(code, *self._scopes(code))
        finally:
            for name, value in extras.items():
                if vars(builtins).get(name, _ABSENT) is value:
                    del vars(builtins)[name]
            vars(builtins).update(hidden)

    def _extras(self, program: Program, given: dict[str, object]) -> dict[str, Any]:
        extras: dict[str, Any] = {
            name: module for name, module in modules.roots.packages().items() if name not in vars(builtins)
        }
        extras.update({name: value for name, value in given.items() if name not in vars(builtins)})
        extras.update(self._names.frames)
        if (
            self._copy_module is None
            and "copy" not in self._names.namespace
            and any(map(_uses_copy, program.statements))
        ):
            self._copy_module = origins.import_standard("copy")
        return extras if self._copy_module is None else {**extras, "copy": self._copy_module}

    def _scopes(self, code: CodeType) -> tuple[dict[str, Any], Any]:
        namespace = self._names.namespace
        paused = [call for call in map(call_of, self._names.frames.values()) if not call.has_raised]
        if not paused:
            return namespace, namespace
        call = paused[-1]
        home = call.frame.f_globals if call.frame else namespace
        variables = call.variables()
        # A comprehension or lambda looks past the locals of `eval`, so it gets the call's variables as globals.
        is_nested = any(name in variables for inner in sources.nested_codes([code]) for name in inner.co_names)
        merged = {**home, **namespace, **variables} if is_nested else namespace
        return merged, _CallScope(call, namespace, home)

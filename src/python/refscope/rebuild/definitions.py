"""The source that came with a graph: a file's `code`, and the definitions recorded by an earlier probe."""

from __future__ import annotations
import __future__

import _ast
import sys

from .. import origins, raw, sources
from ..running.compiling import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..running.compiling import Statement
    from ..shapes.scopes import Names
    from ..watching import Watcher


class Definitions:
    def __init__(self, names: Names, watcher: Watcher | None = None) -> None:
        self._names = names
        self._watcher = watcher
        self._statements: dict[str, tuple[Program, Statement]] = {}
        # What each statement that was run has bound, by its digest.
        self._bound: dict[str, dict[str, Any]] = {}
        self._imported: dict[str, Any] = {}
        # The context statements that have raised, by their digests. They may need a global that is not bound yet.
        self.failed_context: dict[str, str] = {}
        self.warnings: list[str] = []

    def run_code(self, text: str) -> None:
        """Raises what the code raises."""
        program = Program(text, "<code>", watcher=self._watcher)
        for statement, code in [(statement, program.compile(statement)) for statement in program.statements]:
            self._run(statement, code)

    def load(self, texts: list[str]) -> None:
        """Compiles recorded definitions. Only their imports, and those marked as context, are run."""
        flags = 0
        for index, text in enumerate(texts, 1):
            try:
                program = Program(text, f"<definition {index}>", flags, watcher=self._watcher)
                for statement in program.statements:
                    self._load_statement(program, statement, text.startswith(sources.CONTEXT_MARK))
                flags = program.flags
            except Exception as error:
                source = text.removeprefix(sources.CONTEXT_MARK)
                if source != text and sources.digest(source) in self._statements:
                    self.failed_context[sources.digest(source)] = source
                else:
                    self._warn(source, error)

    def retry_context(self) -> None:
        """Runs the context statements that raised once more, now that the names are bound, unless that is needless."""
        failed = self.failed_context
        self.failed_context = {}
        for origin, source in failed.items():
            program, statement = self._statements[origin]
            if getattr(statement.node, "name", statement.call_target) in self._names.namespace:
                continue
            try:
                self._load_statement(program, statement, is_context=True)
            except Exception as error:
                self._warn(source, error)

    def _warn(self, source: str, error: Exception) -> None:
        first = source.partition("\n")[0]
        self.warnings.append(f"could not run `{first}` again: {raw.class_name(type(error))}: {error}")

    def _load_statement(self, program: Program, statement: Statement, is_context: bool) -> None:
        code = program.compile(statement)
        self._statements[sources.digest(statement.text)] = program, statement
        if is_context:
            self._names.background.update(quietly(lambda: self._run(statement, code)))
        elif isinstance(statement.node, sources.IMPORTS):
            quietly(lambda: eval(code, self._imported))

    def _run(self, statement: Statement, code: CodeType) -> dict[str, Any]:
        namespace = self._names.namespace
        before = {**namespace}
        eval(code, namespace)
        bound = {name: value for name, value in namespace.items() if name not in before or before[name] is not value}
        self._bound[sources.digest(statement.text)] = bound
        made = bound.get(statement.call_target)
        if raw.is_class(made):
            sources.register_class(raw.class_name(made), statement.text)  # type: ignore[arg-type]
        return bound

    def made_by(self, origin: str, qualname: str) -> Any:
        """What the statement with that digest has made under that name, if it was run."""
        bound = self._bound.get(origin, {})
        found = origins.find_in(bound, qualname)
        named = (value for value in bound.values() if raw.is_class(value) and raw.class_qualname(value) == qualname)
        return next(named, None) if found is None else found

    def run_class_again(self, origin: str, name: str, given: dict[str, Any], supply: Callable[[str], Any]) -> Any:
        """Runs the statement that made a class, and leaves the names as they were. `supply` gives missing ones."""
        program, statement = self._statements.get(origin) or self._parse_again(origin, name)
        nodes = (node for node in sources.walk(statement.node) if isinstance(node, _ast.ClassDef))
        node = next((node for node in nodes if node.name == name), statement.node)
        if node is statement.node and not (isinstance(node, _ast.ClassDef) or statement.call_target):
            raise LookupError(name)
        code, namespace = program.compile_node(node), self._names.namespace
        saved = {**namespace}
        given = {**self._imported, **given}
        try:
            while True:
                namespace.update(given)
                try:
                    quietly(lambda: eval(code, namespace))
                    return namespace[name if isinstance(node, _ast.ClassDef) else statement.call_target]
                except NameError as error:
                    missing = str(error).split("'")[1]
                    if missing in given:
                        raise
                given[missing] = supply(missing)
        finally:
            namespace.clear()
            namespace.update(saved)

    def _parse_again(self, origin: str, name: str) -> tuple[Program, Statement]:
        """For a class that this process has made, and freed since."""
        body = sources.class_body(origin, name)
        flags = body.co_flags & __future__.annotations.compiler_flag if body else 0
        program = Program(sources.definition_text(origin), f"<definition of {name}>", flags, watcher=self._watcher)
        program.add_hooks(program.statements[0])
        return program, program.statements[0]


def quietly(action: Callable[[], Any]) -> Any:
    """Runs code for the second time: what it prints was seen the first time."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = _Muted(streams[0]), _Muted(streams[1])
    muted = sys.stdout, sys.stderr
    try:
        return action()
    finally:
        sys.stdout, sys.stderr = streams
        for stream in muted:
            stream.is_muted = False


class _Muted:
    """A module that is imported meanwhile may keep the stream, so afterwards it passes everything on."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.is_muted = True

    def write(self, text: str) -> Any:
        return len(text) if self.is_muted else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

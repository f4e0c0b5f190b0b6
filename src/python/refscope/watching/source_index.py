"""The user's source files as they were written, for questions about a function or a line."""

from __future__ import annotations

import _ast
import _warnings
import sys

from .. import scope, sources
from . import syntax
from .effects import Effects
from .importing import LARGEST_SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from .syntax import Function

# Generators and coroutines: calling one does not run its body.
_DEFERRED = 0x20 | 0x80 | 0x200


class SourceFile:
    """One version of a file. Its tree, which has no hooks, is parsed only when it is asked for."""

    def __init__(self, filename: str, source: str | bytes) -> None:
        self.filename = filename
        self.source = source
        # The name of the module, if the file was imported.
        self.module = ""
        self.has_hooks = False
        self.is_surveyed = False
        # By the first line and the name of the function.
        self.effects: dict[tuple[int, str], Effects] = {}
        self._body: list[_ast.stmt] | None = None

    def body(self) -> list[_ast.stmt]:
        if self._body is None:
            self._body = _parse_quietly(self.source, self.filename)
        return self._body

    def effects_of(self, function: Function) -> Effects:
        """`function` comes from any tree of this source that has no hooks yet."""
        key = (sources.first_line(function), function.name)
        if key not in self.effects:
            self.effects[key] = Effects(function)
        return self.effects[key]


class SourceIndex:
    def __init__(self) -> None:
        self._files: dict[str, SourceFile] = {}
        self._by_shown_name: dict[str, SourceFile] = {}

    def add(self, filename: str, source: str | bytes) -> SourceFile:
        """Takes the place of an earlier version of the file."""
        file = self._files.get(filename)
        if file is None or type(file.source) is not type(source) or file.source != source:
            file = SourceFile(filename, source)
            self._files[filename] = file
            self._by_shown_name[scope.shown_name(filename)] = file
        return file

    def file(self, filename: str) -> SourceFile:
        """A file that was not seen before is read now. One that cannot be read is empty."""
        return self._files.get(filename) or self.add(filename, _read(filename))

    def file_shown_as(self, name: str) -> SourceFile:
        """By the name that it has in a stack."""
        return self._by_shown_name.get(name) or self.file(name)

    def has_text(self, text: str) -> bool:
        """Whether any file that has been read so far has it, be it in a comment."""
        encoded = text.encode()
        known = [file.source for file in self._files.values()]
        return any(encoded in source if isinstance(source, bytes) else text in source for source in known)

    def lacks_hooks(self, code: CodeType) -> bool:
        """Whether the code is the user's own, but was compiled before the watching began, as in a live program."""
        file = self._files.get(code.co_filename)
        return not (file and file.has_hooks) and scope.scope_of(code.co_filename) == scope.OWN

    def only_stores(self, setter: Effects) -> bool:
        """Whether a setter stores its argument as it is, or as it comes back from a helper that refuses nothing."""
        if not setter.converter:
            return setter.only_stores
        known = (entry for file in self._files.values() for entry in file.effects.items())
        helpers = [effects for (_, name), effects in known if name == setter.converter]
        return bool(helpers) and all(helper.only_returns for helper in helpers)

    def effects_of(self, code: CodeType) -> Effects | None:
        """The effects of calling a function with that code, if its source can be had."""
        if code.co_flags & _DEFERRED:
            return None
        file = self.file(code.co_filename)
        key = (code.co_firstlineno, code.co_name)
        if key not in file.effects and not file.is_surveyed:
            for node in syntax.statements(file.body(), nested=True):
                if isinstance(node, syntax.FUNCTIONS) and (sources.first_line(node), node.name) == key:
                    return file.effects_of(node)
        return file.effects.get(key)


def _read(filename: str) -> bytes:
    if not filename.endswith(".py"):
        return b""
    try:
        with open(filename, "rb") as file:
            source = file.read(LARGEST_SOURCE + 1)
    except (OSError, ValueError):
        return b""
    return source if len(source) <= LARGEST_SOURCE else b""


def _parse_quietly(source: str | bytes, filename: str) -> list[_ast.stmt]:
    """Python warns of what it finds in the source when it compiles the file to run it, and only then."""
    filters: Any = getattr(sys.modules.get("warnings", _warnings), "filters", [])
    ignore_all = ("ignore", None, Warning, None, 0)
    filters.insert(0, ignore_all)
    try:
        tree: Any = compile(source, filename, "exec", _ast.PyCF_ONLY_AST, dont_inherit=True)
        return list(tree.body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    finally:
        if ignore_all in filters:
            filters.remove(ignore_all)

"""The user's source text: its lines, and the place of each function in it, by which a later probe finds the code.

A position is `ORIGIN NAME LINE ORDINAL`. ORIGIN is the digest of a recorded definition, in which LINE counts from 0,
or `@` and the name of a module.
"""

from __future__ import annotations

import _ast
from _io import open as open_file

from . import raw, scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from collections.abc import Iterable, Iterator
    from types import CodeType
    from typing import Any

# Begins a definition that a later probe runs, as it runs a file's `code`, without showing the names it binds.
CONTEXT_MARK = "# context\n"
IMPORTS = (_ast.Import, _ast.ImportFrom)
FUNCTIONS = (_ast.FunctionDef, _ast.AsyncFunctionDef)
_DEFINING = (*IMPORTS, *FUNCTIONS, _ast.Lambda, _ast.ClassDef)
_FUNCTION_FLAG = 1

_lines: dict[str, list[str]] = {}
# The position of each code object, by its `id`. The list keeps those objects alive, so that no `id` is used again.
_positions: dict[int, str] = {}
_registered: list[CodeType] = []
_codes: dict[str, CodeType] = {}
_texts: dict[str, str] = {}
_class_origins: dict[str, str] = {}
_class_bodies: dict[tuple[str, str], CodeType] = {}


def split_lines(text: str) -> list[str]:
    """Splits where Python's tokenizer does; `str.splitlines` also splits at form feeds."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def read_file(path: str) -> str | None:
    try:
        with open_file(path, "rb") as file:
            data = file.read()
        return data.decode(_declared_encoding(data)).removeprefix("\ufeff")
    except (OSError, ValueError, LookupError):
        return None


def _declared_encoding(data: bytes) -> str:
    """Python's own reader for this imports `tokenize` and `re`, which files of the user's could replace."""
    for line in data[:1000].decode("latin-1").split("\n")[:2]:
        declared = line.partition("coding")[2]
        if line.lstrip().startswith("#") and declared.startswith((":", "=")) and declared[1:].split():
            return declared[1:].split()[0].rstrip(";")
    return "utf-8"


def remember_text(filename: str, text: str) -> None:
    """Text that the probe itself compiles is the user's own, wherever its file lies."""
    _lines[filename] = split_lines(text)
    scope.configure(files=[filename])


def is_remembered(filename: str) -> bool:
    return filename in _lines


def lines_of(filename: str) -> list[str]:
    return _lines.get(filename) or split_lines(read_file(filename) or "")


def line_at(filename: str, number: int) -> str:
    """Empty if the line is unknown."""
    lines = lines_of(filename)
    return lines[number - 1] if 0 < number <= len(lines) else ""


def parse(text: str, filename: str) -> ast.Module:
    tree: Any = compile(text, filename, "exec", _ast.PyCF_ONLY_AST, dont_inherit=True)
    return tree  # type: ignore[no-any-return]


def first_line(statement: ast.stmt | ast.Lambda) -> int:
    """Decorators count, as they do in the `co_firstlineno` of a function's code."""
    decorators: list[ast.expr] = getattr(statement, "decorator_list", [])
    return decorators[0].lineno if decorators else statement.lineno


def statement_text(statement: ast.stmt, lines: list[str]) -> str:
    """A top-level statement with its decorators. Columns count bytes."""
    own = [line.encode("utf-8", "replace") for line in lines[first_line(statement) - 1 : statement.end_lineno]]
    own[-1] = own[-1][: statement.end_col_offset]
    own[0] = own[0][statement.col_offset :]
    return b"\n".join(own).decode()


def walk(root: ast.AST) -> Iterator[Any]:
    pending: list[Any] = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += reversed(node)
        elif isinstance(node, _ast.AST):
            yield node
            pending += [getattr(node, field, None) for field in reversed(node._fields)]


def defines_something(root: ast.AST) -> bool:
    return any(isinstance(node, _DEFINING) for node in walk(root))


def nested_codes(roots: Iterable[CodeType]) -> Iterator[CodeType]:
    """The code of every function and class body inside `roots`, in source order."""
    for root in roots:
        pending = [root]
        while pending:
            code = pending.pop()
            if code is not root:
                yield code
            pending += [const for const in reversed(code.co_consts) if type(const) is raw.CodeType]


def digest(text: str) -> str:
    """The same in every Python, and cheaper than importing `hashlib`."""
    return format(int.from_bytes(text.encode("utf-8", "replace"), "big") % 0xE95E4A5F737059DD, "x")


def register(text: str, codes: Iterable[CodeType], starts_at: int = 1) -> None:
    """Notes that `codes` were compiled from the definition `text`, which began at that line of its file."""
    origin = digest(text)
    _texts[origin] = text
    seen: dict[str, int] = {}
    for code in codes:
        place = f"{origin} {code.co_name} {code.co_firstlineno - starts_at}"
        ordinal = seen[place] = seen.get(place, -1) + 1
        _positions[id(code)] = f"{place} {ordinal}"
        _registered.append(code)
        _codes[f"{place} {ordinal}"] = code
        if not code.co_flags & _FUNCTION_FLAG:
            _class_origins[code.co_name] = origin
            _class_bodies[origin, code.co_name] = code


def register_class(name: str, text: str) -> None:
    """Notes that the definition `text` made a class without a class statement."""
    _class_origins[name] = digest(text)
    _texts[digest(text)] = text


def definition_text(origin: str) -> str:
    """The definition with that digest. Raises `KeyError` if this process has compiled none."""
    return _texts[origin]


def class_origin(name: str) -> str:
    """The digest of the latest definition that makes a class of this name; empty if there is none."""
    return _class_origins.get(name, "")


def class_body(origin: str, name: str) -> CodeType | None:
    """The code of the class statement of that name in the definition with that digest."""
    return _class_bodies.get((origin, name))


def position_of(code: CodeType, module: str) -> str:
    """Empty for code that is in neither a definition nor an importable file, such as what `dataclass` generates."""
    if id(code) in _positions:
        return _positions[id(code)]
    if module in ("", "__main__"):
        return next((_positions[id(known)] for known in _registered if _is_twin(known, code)), "")
    generated = code.co_filename.startswith("<") and not code.co_filename.startswith("<frozen ")
    return "" if generated else f"@{module} {code.co_name} {code.co_firstlineno} 0"


def _is_twin(known: CodeType, code: CodeType) -> bool:
    """A running program's code is not the object that compiling its file again gives, but it is equal to it."""
    return known.co_filename == code.co_filename and known == code


def code_at(position: str) -> CodeType | None:
    return _codes.get(position)

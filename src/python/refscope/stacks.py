"""Stacks as refscope reports them: innermost first, without the probe's own frames."""

from __future__ import annotations

from . import origins, raw, scope, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from types import CodeType, FrameType
    from typing import Any, TypedDict

    class StackFrame(TypedDict):
        file: str
        line: int
        function: str
        source: str
        scope: str


# A deeper stack is cut, keeping its innermost frames.
MOST_FRAMES = 64
# A generated file can have a line of megabytes.
_LONGEST_SOURCE = 300


class _SourceFile:
    def __init__(self, filename: str) -> None:
        self.shown_name = scope.shown_name(filename)
        self.lines = sources.lines_of(filename)
        if self.lines == [""]:
            self.lines = _lines_in_linecache(filename)


def _lines_in_linecache(filename: str) -> list[str]:
    """A notebook or a prompt leaves its text there, since it has no file."""
    linecache = origins.loaded_module("linecache")
    entry: Any = raw.module_dict(linecache).get("cache", {}).get(filename, ()) if linecache else ()
    return [*map(raw.text, entry[2])] if len(entry) == 4 else []


_files: dict[str, _SourceFile] = {}


def describe(code: CodeType, line: int) -> StackFrame:
    filename = code.co_filename
    file = _files.get(filename)
    # A script is read again when it is opened again.
    if file is None or (sources.is_remembered(filename) and file.lines is not sources.lines_of(filename)):
        file = _files[filename] = _SourceFile(filename)
    text = file.lines[line - 1] if 0 < line <= len(file.lines) else ""
    return {
        "file": file.shown_name,
        "line": line,
        "function": code.co_name,
        "source": text.strip()[:_LONGEST_SOURCE],
        "scope": scope.scope_of(filename),
    }


def stack_at(places: Iterable[tuple[CodeType, int]]) -> list[StackFrame]:
    """`places` are code objects and their lines, innermost first."""
    stack: list[StackFrame] = []
    for code, line in places:
        if scope.scope_of(code.co_filename) != scope.PROBE:
            stack.append(describe(code, line))
        if len(stack) == MOST_FRAMES:
            break
    return stack


def stack_of(frame: FrameType | None) -> list[StackFrame]:
    """The stack of a running frame, which may be the probe's own."""
    places: list[tuple[CodeType, int]] = []
    while frame is not None and len(places) < 2 * MOST_FRAMES:
        places.append((frame.f_code, max(frame.f_lineno or 0, 0)))
        frame = frame.f_back
    return stack_at(places)

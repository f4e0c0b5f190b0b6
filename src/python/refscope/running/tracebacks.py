"""Describes an exception as Python would print it, without the probe's own frames."""

from __future__ import annotations

import builtins
import sys
from _io import StringIO
from itertools import islice

from .. import origins, raw, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import TracebackType
    from typing import Any

    from ..messages import Error

_MAX_CHAIN = 20
_MAX_REPEATS = 3
_MAX_FRAMES = 100
# Python's own limits for an ExceptionGroup.
_MAX_MEMBERS = 15
_MAX_GROUP_DEPTH = 10
_GROUP: Any = vars(builtins).get("BaseExceptionGroup")
_CAUSED = "The above exception was the direct cause of the following exception:"
_DURING = "During handling of the above exception, another exception occurred:"


def describe(error: BaseException, script: str) -> Error:
    """The `error` field of an answer. It has a line and column if the fault passed through `script`."""
    message = _message(error)
    described: Error = {"type": raw.class_name(type(error)), "message": message, "traceback": ""}
    if issubclass(type(error), SystemExit):
        # Python prints none for a program that ends itself.
        return described
    described["traceback"] = "".join(line + "\n" for line in _chain_lines(error, [], 0))
    for entry in entries(error):
        if entry.tb_frame.f_code.co_filename == script:
            described["line"] = entry.tb_lineno or 1
            described["column"] = _column(entry)
    if issubclass(type(error), SyntaxError) and "line" not in described and _field(error, "filename") == script:
        described["line"] = _field(error, "lineno") or 1
        described["column"] = max(_field(error, "offset") or 1, 1)
        described["message"] = raw.text(_field(error, "msg"))
    return described


def _chain_lines(error: BaseException, seen: list[BaseException], depth: int) -> list[str]:
    """The exception after those that led to it. `depth` counts the groups that it is a member of."""
    seen.append(error)
    lines = _group_lines(error, seen, depth) if _is_group(error) else _with_margin(_lines(error), depth)
    link = _earlier(error)
    for _ in range(_MAX_CHAIN):
        if link is None or any(link[0] is known for known in seen):
            break
        earlier, sentence = link
        seen.append(earlier)
        before = _group_lines(earlier, seen, depth) if _is_group(earlier) else _with_margin(_lines(earlier), depth)
        lines = [*before, *_with_margin(["", sentence, ""], depth), *lines]
        link = _earlier(earlier)
    return lines


def _is_group(error: BaseException) -> bool:
    return _GROUP is not None and issubclass(type(error), _GROUP)


def _with_margin(lines: list[str], depth: int) -> list[str]:
    margin = "  " * depth + "| " if depth else ""
    return [margin + line for text in lines for line in text.split("\n")]


def _group_lines(group: BaseException, seen: list[BaseException], depth: int) -> list[str]:
    if depth > _MAX_GROUP_DEPTH:
        return _with_margin([f"... (max_group_depth is {_MAX_GROUP_DEPTH})"], depth)
    is_outermost = depth == 0
    depth = max(depth, 1)
    lines = _with_margin(_lines(group), depth)
    if is_outermost and any(entries(group)):
        lines[0] = lines[0].replace("|", "+", 1)
    members = vars(_GROUP)["exceptions"].__get__(group)
    indent, rule = "  " * depth, "-" * 16
    for number, member in enumerate(members[:_MAX_MEMBERS], 1):
        lines.append(f"{indent}{'+-' if number == 1 else '  '}+{rule} {number} {rule}")
        lines += _chain_lines(member, seen, depth + 1)
    more = len(members) - _MAX_MEMBERS
    if more > 0:
        lines.append(f"{indent}  +{rule} ... {rule}")
        lines += _with_margin([f"and {more} more exception{'s' if more > 1 else ''}"], depth + 1)
    # A last member that is a group has drawn the closing line itself.
    if not lines[-1].lstrip().startswith("+-"):
        lines.append(f"{indent}  +{'-' * 36}")
    return lines


def _field(error: BaseException, name: str) -> Any:
    return vars(BaseException if name.startswith("__") else SyntaxError)[name].__get__(error)


def _earlier(error: BaseException) -> tuple[BaseException, str] | None:
    if _field(error, "__cause__") is not None:
        return _field(error, "__cause__"), _CAUSED
    context = _field(error, "__context__")
    is_shown = context is not None and not _field(error, "__suppress_context__") and any(entries(context))
    return (context, _DURING) if is_shown else None


def _message(error: object) -> str:
    try:
        return raw.text(str(error))
    except BaseException:
        return "<exception str() failed>"


def entries(error: BaseException) -> Iterator[TracebackType]:
    entry = _field(error, "__traceback__")
    while entry is not None:
        if not origins.is_probe_file(entry.tb_frame.f_code.co_filename):
            yield entry
        entry = entry.tb_next


def _column(entry: TracebackType) -> int:
    code: Any = entry.tb_frame.f_code
    if not hasattr(code, "co_positions"):
        return 1
    offset = next(islice(code.co_positions(), entry.tb_lasti // 2, None))[2] or 0
    before = sources.line_at(code.co_filename, entry.tb_lineno or 0).encode("utf-8", "replace")[:offset]
    return len(before.decode("utf-8", "ignore")) + 1


def _lines(error: BaseException) -> list[str]:
    message = _message(error)
    runs: list[list[Any]] = []
    for entry in entries(error):
        place = entry.tb_frame.f_code.co_filename, entry.tb_lineno or 0, entry.tb_frame.f_code.co_name
        if runs and runs[-1][0] == place:
            runs[-1][1] += 1
        else:
            runs.append([place, 1])
    heading = "Exception Group Traceback" if _is_group(error) else "Traceback"
    lines = [f"{heading} (most recent call last):"] if runs else []
    if len(runs) > _MAX_FRAMES:
        lines.append(f"  [{len(runs) - _MAX_FRAMES} earlier calls left out]")
    for (filename, number, function), count in runs[-_MAX_FRAMES:]:
        text = sources.line_at(filename, number).strip()
        shown = [f'  File "{filename}", line {number}, in {function}', *([f"    {text}"] if text else [])]
        lines += shown * min(count, _MAX_REPEATS)
        if count > _MAX_REPEATS:
            lines.append(f"  [Previous line repeated {count - _MAX_REPEATS} more times]")
    if issubclass(type(error), SyntaxError) and type(_field(error, "lineno")) is int:
        lines += _syntax_lines(error)
        message = raw.text(_field(error, "msg"))
    module, name = raw.class_module(type(error)), raw.class_qualname(type(error))
    title = name if module in ("builtins", "__main__") else f"{module}.{name}"
    return [*lines, _with_suggestion(error, f"{title}: {message}" if message else title), *_notes(error)]


def _notes(error: BaseException) -> list[str]:
    notes = _field(error, "__dict__").get("__notes__")
    is_shown = sys.version_info >= (3, 11) and type(notes) in (list, tuple)
    return [*map(_message, notes)] if is_shown else []


def _with_suggestion(error: BaseException, headline: str) -> str:
    """Adds the "Did you mean" that this Python would print, so that its wording and its choice are Python's own."""
    if not issubclass(type(error), (NameError, AttributeError, ImportError)):
        return headline
    try:
        printed = _as_python_prints(error)
    except Exception:
        return headline
    return next((line for line in reversed(printed.split("\n")) if line.startswith(headline + ".")), headline)


def _as_python_prints(error: BaseException) -> str:
    trace = _field(error, "__traceback__")
    if sys.version_info >= (3, 12):
        summary = origins.import_standard("traceback").TracebackException(type(error), error, trace, lookup_lines=False)
        return "".join(summary.format_exception_only())
    # Before 3.12 only the interpreter's own printing makes suggestions.
    stream, printed = sys.stderr, StringIO()
    sys.stderr = printed
    try:
        sys.__excepthook__(type(error), error, trace)
    finally:
        sys.stderr = stream
    return printed.getvalue()


def _syntax_lines(error: BaseException) -> list[str]:
    filename, number, offset = raw.text(_field(error, "filename")), _field(error, "lineno"), _field(error, "offset")
    text = (sources.line_at(filename, number) or raw.text(_field(error, "text"))).rstrip()
    lines = [f'  File "{filename}", line {number}']
    if text:
        lines.append("    " + text.lstrip())
    if text and type(offset) is int:
        lines.append(" " * (3 + max(min(offset, len(text) + 1) - (len(text) - len(text.lstrip())), 1)) + "^")
    return lines

"""Describes an exception as Python would print it, without the probe's own frames."""

from __future__ import annotations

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
_CAUSED = "\nThe above exception was the direct cause of the following exception:\n"
_DURING = "\nDuring handling of the above exception, another exception occurred:\n"


def describe(error: BaseException, script: str) -> Error:
    """The `error` field of an answer. It has a line and column if the fault passed through `script`."""
    message = _message(error)
    described: Error = {"type": raw.class_name(type(error)), "message": message, "traceback": ""}
    lines = _lines(error, message)
    seen, link = [error], _earlier(error)
    while link and len(seen) < _MAX_CHAIN and not any(link[0] is known for known in seen):
        seen.append(link[0])
        lines = [*_lines(link[0], _message(link[0])), link[1], *lines]
        link = _earlier(link[0])
    described["traceback"] = "\n".join(lines) + "\n"
    for entry in entries(error):
        if entry.tb_frame.f_code.co_filename == script:
            described["line"] = entry.tb_lineno or 1
            described["column"] = _column(entry)
    if issubclass(type(error), SyntaxError) and "line" not in described and _field(error, "filename") == script:
        described["line"] = _field(error, "lineno") or 1
        described["column"] = max(_field(error, "offset") or 1, 1)
        described["message"] = raw.text(_field(error, "msg"))
    return described


def _field(error: BaseException, name: str) -> Any:
    return vars(BaseException if name.startswith("__") else SyntaxError)[name].__get__(error)


def _earlier(error: BaseException) -> tuple[BaseException, str] | None:
    if _field(error, "__cause__") is not None:
        return _field(error, "__cause__"), _CAUSED
    context = _field(error, "__context__")
    is_shown = context is not None and not _field(error, "__suppress_context__") and any(entries(context))
    return (context, _DURING) if is_shown else None


def _message(error: BaseException) -> str:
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


def _lines(error: BaseException, message: str) -> list[str]:
    runs: list[list[Any]] = []
    for entry in entries(error):
        place = entry.tb_frame.f_code.co_filename, entry.tb_lineno or 0, entry.tb_frame.f_code.co_name
        if runs and runs[-1][0] == place:
            runs[-1][1] += 1
        else:
            runs.append([place, 1])
    lines = ["Traceback (most recent call last):"] if runs else []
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
    return [*lines, f"{title}: {message}" if message else title]


def _syntax_lines(error: BaseException) -> list[str]:
    filename, number, offset = raw.text(_field(error, "filename")), _field(error, "lineno"), _field(error, "offset")
    text = (sources.line_at(filename, number) or raw.text(_field(error, "text"))).rstrip()
    lines = [f'  File "{filename}", line {number}']
    if text:
        lines.append("    " + text.lstrip())
    if text and type(offset) is int:
        lines.append(" " * (3 + max(min(offset, len(text) + 1) - (len(text) - len(text.lstrip())), 1)) + "^")
    return lines

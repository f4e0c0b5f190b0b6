"""Keeps annotations as a plain run would have them: those of a script, and those of rebuilt functions and classes."""

from __future__ import annotations
import __future__

import _ast
import sys

from . import origins, raw, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from types import CodeType
    from typing import Any

# From this version on, a module computes its annotations on demand, with its function `__annotate__`.
ARE_DEFERRED = sys.version_info >= (3, 14)
_VALUE_FORMAT = 1
_MAX_WRAPPERS = 20


class ModuleAnnotations:
    """The `__annotate__` of a module whose statements were compiled one by one, each with a function of its own."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        # Each statement's code, and its set of the annotations that it has reached.
        self._parts: list[tuple[CodeType, object]] = []

    def gather(self) -> None:
        """To be called after each top-level statement, which may have replaced `__annotate__` with its own."""
        latest = self._namespace.get("__annotate__")
        if ARE_DEFERRED and type(latest) is raw.FunctionType:
            self._parts.append((latest.__code__, self._namespace.get("__conditional_annotations__")))  # type: ignore[union-attr]
            self._namespace["__annotate__"] = self

    def __call__(self, format: int, /) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for code, reached in self._parts:
            annotate = raw.FunctionType(code, {**self._namespace, "__conditional_annotations__": reached})
            if format == _VALUE_FORMAT:
                merged.update(annotate(format))
            else:
                merged.update(origins.import_standard("annotationlib").call_annotate_function(annotate, format))
        return merged


class Annotator:
    """Gives rebuilt functions and classes the annotations of their source.

    They are evaluated once all names are bound again. One that cannot be, such as a local of a call that is long
    over, is left as text, which is how Python writes a forward reference.
    """

    def __init__(self) -> None:
        # The definitions in each file, by their name and first line.
        self._definitions: dict[str, dict[tuple[str, int], Any]] = {}

    def annotate_function(self, function: Any) -> None:
        """A wrapper has those of the function that it wraps, as `functools.wraps` gave it."""
        source = function
        for _ in range(_MAX_WRAPPERS):
            wrapped = dict.get(source.__dict__, "__wrapped__")
            if type(wrapped) is not raw.FunctionType:
                break
            source = wrapped
        node = self._definition_of(source.__code__)
        if isinstance(node, sources.FUNCTIONS):
            given = node.args
            parameters = [*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg]
            written = [(parameter.arg, parameter.annotation) for parameter in parameters if parameter]
            written.append(("return", node.returns))
            function.__annotations__ = _evaluated(written, source.__code__, source.__globals__, {})

    def annotate_class(self, cls: type, origin: str, namespace: dict[str, Any]) -> None:
        body = sources.class_body(origin, raw.class_name(cls))
        if body is None:
            return
        statements = getattr(self._definition_of(body), "body", ())
        written = [(s.target.id, s.annotation) for s in statements if isinstance(s, _ast.AnnAssign) and s.simple]  # type: ignore[union-attr]
        if written:
            type.__setattr__(cls, "__annotations__", _evaluated(written, body, namespace, raw.class_dict(cls)))

    def _definition_of(self, code: CodeType) -> Any:
        filename = code.co_filename
        if filename not in self._definitions:
            try:
                nodes = [*sources.walk(sources.parse("\n".join(sources.lines_of(filename)), filename))]
            except (SyntaxError, ValueError, RecursionError):
                nodes = []
            named = (node for node in nodes if isinstance(node, (*sources.FUNCTIONS, _ast.ClassDef)))
            self._definitions[filename] = {(node.name, sources.first_line(node)): node for node in named}
        return self._definitions[filename].get((code.co_name, code.co_firstlineno))


def _evaluated(
    written: Iterable[tuple[str, Any]], code: CodeType, namespace: dict[str, Any], scope: Mapping[str, Any]
) -> dict[str, Any]:
    as_text = bool(code.co_flags & __future__.annotations.compiler_flag)
    return {name: _value(node, as_text, namespace, scope) for name, node in written if node is not None}


def _value(node: Any, as_text: bool, namespace: dict[str, Any], scope: Mapping[str, Any]) -> object:
    if as_text:
        return origins.import_standard("ast").unparse(node)
    try:
        return eval(compile(_ast.Expression(node), "<annotation>", "eval", dont_inherit=True), namespace, {**scope})
    except Exception:
        return _value(node, True, namespace, scope)

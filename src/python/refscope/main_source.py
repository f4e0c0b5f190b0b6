"""The definitions of a running program, from which a later probe can make its classes and functions again."""

from __future__ import annotations

import _ast
import os
import sys

from . import origins, raw, scope, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from typing import Any

_DECLARATIONS = (*sources.IMPORTS, *sources.FUNCTIONS, _ast.ClassDef, _ast.Pass)
_LITERAL_PARTS = (
    *(_ast.Constant, _ast.List, _ast.Tuple, _ast.Set, _ast.Dict, _ast.UnaryOp, _ast.BinOp),
    *(_ast.expr_context, _ast.unaryop, _ast.operator),
)

_by_path: dict[str, list[str]] = {}


def definitions() -> list[str]:
    """Empty if the source of `__main__` cannot be read, as in an interactive session."""
    module = sys.modules.get("__main__")
    namespace = raw.module_dict(module) if issubclass(type(module), raw.ModuleType) else {}
    path = raw.text(namespace.get("__file__"))
    if path not in _by_path:
        if path.endswith(".py"):
            scope.configure(folders=[os.path.dirname(os.path.abspath(path))])
        _by_path[path] = _record(path, namespace)
    return _by_path[path]


def _record(path: str, namespace: dict[str, Any]) -> list[str]:
    text = sources.read_file(path) if path.endswith(".py") and not origins.is_library_file(path) else None
    warnings = origins.import_standard("warnings")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = sources.parse(text or "", path)
            codes = [*sources.nested_codes([compile(text or "", path, "exec", dont_inherit=True)])]
    except (SyntaxError, ValueError):
        return []
    lines, recorded = sources.split_lines(text or ""), []
    for statement in tree.body:
        source, start = sources.statement_text(statement, lines), sources.first_line(statement)
        sources.register(source, [c for c in codes if start <= c.co_firstlineno <= (statement.end_lineno or 0)], start)
        made = _class_made_by(statement, namespace)
        if made is not None:
            sources.register_class(raw.class_name(made), source)
        if isinstance(statement, sources.IMPORTS):
            recorded += _import_texts(statement)
        elif made is not None or _is_context(statement):
            recorded.append(sources.CONTEXT_MARK + source)
        elif sources.defines_something(statement):
            recorded += raw.flatten(map(_import_texts, _imports_in(statement)))
            recorded.append(source)
    return recorded


def _class_made_by(statement: ast.stmt, namespace: dict[str, Any]) -> type | None:
    """The class of an assignment such as `Point = namedtuple("Point", "x y")`."""
    if not isinstance(statement, _ast.Assign) or not isinstance(statement.value, _ast.Call):
        return None
    made: Any = namespace.get(getattr(statement.targets[0], "id", ""))
    is_named = raw.is_class(made) and any(
        getattr(a, "value", None) == raw.class_name(made) for a in statement.value.args
    )
    return made if is_named else None


def _is_context(statement: Any) -> bool:
    """Whether running it again only defines things: no call of the program's is repeated."""
    if isinstance(statement, (_ast.Assign, _ast.AnnAssign)):
        targets = statement.targets if isinstance(statement, _ast.Assign) else [statement.target]
        binds_names = all(isinstance(target, _ast.Name) for target in targets)
        return binds_names and statement.value is not None and _is_constant(statement.value)
    if isinstance(statement, _ast.Try):
        blocks = [statement.body, statement.orelse, statement.finalbody, *(h.body for h in statement.handlers)]
        return all(map(_is_context, raw.flatten(blocks)))
    return isinstance(statement, _DECLARATIONS)


def _is_constant(value: Any) -> bool:
    """A literal, a lambda, or a type variable, which class statements need."""
    is_type_variable = isinstance(value, _ast.Call) and getattr(value.func, "id", "") == "TypeVar"
    is_literal = all(isinstance(node, _LITERAL_PARTS) for node in sources.walk(value))
    return is_literal or is_type_variable or isinstance(value, _ast.Lambda)


def _imports_in(statement: ast.stmt) -> list[Any]:
    """Those directly under a condition, as under `if __name__ == "__main__":`."""
    return (
        [node for node in statement.body if isinstance(node, sources.IMPORTS)] if isinstance(statement, _ast.If) else []
    )


def _import_texts(node: Any) -> list[str]:
    """One for each module, so that a missing one costs only itself. A dump is often reopened without refscope."""
    is_plain = isinstance(node, _ast.Import)
    texts = []
    for single in [_ast.Import([alias]) for alias in node.names] if is_plain else [node]:
        text = origins.import_standard("ast").unparse(single)
        if (single.names[0].name if is_plain else node.module) == "refscope":
            text = f"try:\n    {text}\nexcept ImportError:\n    pass"
        texts.append(sources.CONTEXT_MARK + text)
    return texts

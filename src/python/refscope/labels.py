"""Makes a value such as `Decimal('1.5')` again from its label. A label may come from any file, so it is never run."""

from __future__ import annotations

import _ast

from . import origins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_REGEX_FLAGS = ("ASCII", "DOTALL", "IGNORECASE", "LOCALE", "MULTILINE", "UNICODE", "VERBOSE")
_CONSTANTS = {
    "Ellipsis": ("builtins", "Ellipsis"),
    "NotImplemented": ("builtins", "NotImplemented"),
    "datetime.timezone.utc": ("datetime", "timezone.utc"),
    **{f"re.{flag}": ("re", flag) for flag in _REGEX_FLAGS},
}


def evaluate(label: str, constructors: dict[str, tuple[str, str]], subclass: type | None = None) -> Any:
    """Accepts literals and calls of `constructors`; raises otherwise. The result is made as a `subclass`, if given."""

    def value(node: Any, cls: type | None = None) -> Any:
        if isinstance(node, _ast.Constant):
            return node.value
        if isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.USub):
            return -value(node.operand)
        if isinstance(node, _ast.BinOp) and isinstance(node.op, _ast.BitOr):
            return value(node.left) | value(node.right)
        if not isinstance(node, _ast.Call):
            return _standard(*_CONSTANTS[_dotted(node)])
        callee = _standard(*constructors[_dotted(node.func)])
        arguments = [value(argument) for argument in node.args]
        keywords = {str(keyword.arg): value(keyword.value) for keyword in node.keywords}
        return callee(*arguments, **keywords) if cls is None else callee.__new__(cls, *arguments, **keywords)

    tree: Any = compile(label, "<label>", "eval", _ast.PyCF_ONLY_AST)
    return value(tree.body, subclass)


def _dotted(node: Any) -> str:
    return f"{_dotted(node.value)}.{node.attr}" if isinstance(node, _ast.Attribute) else str(node.id)


def _standard(module: str, path: str) -> Any:
    found = origins.import_standard(module)
    for name in path.split("."):
        found = getattr(found, name)
    return found

"""How the source uses a function or a variable, which decides whether it gets a hook and what that reports."""

from __future__ import annotations

import _ast

from . import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .syntax import Function

# Decorators that translate a function's bytecode, and would not know what to do with a hook.
_COMPILERS = ("jit", "vectorize", "compile", "cfunc", "kernel", "stencil")


def entry_points(body: list[_ast.stmt]) -> set[str]:
    """The functions that probably run once: `main`, and what the top level calls with no arguments outside a loop."""
    found = {"main"}
    for top in body:
        for statement in [top, *top.body] if isinstance(top, _ast.If) else [top]:
            call = statement.value if isinstance(statement, _ast.Expr) else None
            if isinstance(call, _ast.Call) and isinstance(call.func, _ast.Name) and not call.args and not call.keywords:
                found.add(call.func.id)
    return found


def is_unread_local(name: str, function: Function | None) -> bool:
    """The variables of `main` stand for a script's, which are there to be looked at afterwards."""
    if function is None or function.name == "main" or not name.isidentifier():
        return False
    for node in syntax.walk(*function.body):
        is_read = isinstance(node, _ast.Name) and node.id == name and isinstance(node.ctx, _ast.Load)
        if is_read or (isinstance(node, (_ast.Global, _ast.Nonlocal)) and name in node.names):
            return False
    return True


def is_checked_for_none(name: str, binding: _ast.stmt, function: Function | None) -> bool:
    """Whether an assertion soon after says that None is expected, as a test of a procedure does."""
    if function is None or binding not in function.body:
        return False
    start = function.body.index(binding) + 1
    for statement in function.body[start : start + 3]:
        check = (
            getattr(statement, "test", None)
            if isinstance(statement, _ast.Assert)
            else getattr(statement, "value", None)
        )
        if (
            isinstance(statement, _ast.Assert)
            and isinstance(check, _ast.Compare)
            and isinstance(check.ops[0], (_ast.Is, _ast.Eq))
        ):
            if syntax.is_name(check.left, name) and syntax.is_none(check.comparators[0]):
                return True
        elif isinstance(check, _ast.Call) and syntax.last_name(check) == "assertIsNone":
            if any(syntax.is_name(argument, name) for argument in check.args):
                return True
    return False


def is_compiled(statement: _ast.stmt) -> bool:
    """Whether it is or holds a function whose bytecode a decorator translates."""
    inside = syntax.statements([statement], nested=True) if isinstance(statement, _ast.ClassDef) else [statement]
    decorators = [decorator for node in inside for decorator in getattr(node, "decorator_list", ())]
    return any(syntax.last_name(decorator).endswith(_COMPILERS) for decorator in decorators)

"""Decides whether typed statements can reach objects only through the names that they mention.

That holds while they use nothing but plain syntax, and builtins, modules and methods that are known to touch only what
they are given. Anything else, such as `globals()`, `eval` or a `def`, may reach any object.
"""

from __future__ import annotations

import _ast

from .. import sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from typing import Any

SAFE_BUILTINS = frozenset(
    """abs all any ascii bin bool bytes chr complex dict divmod enumerate filter float frozenset hex int isinstance len
    list map max min next oct ord pow print range repr reversed round set sorted str sum tuple zip copy _""".split()
)
_MODULES = {
    "collections": "Counter OrderedDict defaultdict deque appendleft most_common move_to_end popleft",
    "copy": "copy deepcopy",
    "json": "dumps loads",
    "math": "ceil exp floor fsum inf isclose isfinite isnan log pi prod sqrt",
    "statistics": "fmean mean median mode stdev variance",
}
_PLAIN_TYPES = (list, dict, set, tuple, str, bytes, int, float)
_METHODS = {name for kind in _PLAIN_TYPES for name in vars(kind) if not name.startswith(("_", "format"))}
_ATTRIBUTES = _METHODS.union(" ".join(_MODULES.values()).split())
_STATEMENTS = (
    *(_ast.Expr, _ast.Assign, _ast.AugAssign, _ast.Delete, _ast.Assert, _ast.Pass),
    *(_ast.If, _ast.For, _ast.While, _ast.Break, _ast.Continue, _ast.Import, _ast.ImportFrom),
)


def is_self_contained(tree: ast.Module) -> bool:
    """What the names in it stand for is left to the caller."""
    return all(map(_is_allowed, sources.walk(tree)))


def _is_allowed(node: Any) -> bool:
    if isinstance(node, _ast.Name):
        return not node.id.startswith("__") and not isinstance(node.ctx, _ast.Del)
    if isinstance(node, _ast.Attribute):
        return isinstance(node.ctx, _ast.Load) and (node.attr in _ATTRIBUTES or _is_plain_format(node))
    if isinstance(node, _ast.Import):
        return all(alias.name in _MODULES for alias in node.names)
    if isinstance(node, _ast.ImportFrom):
        offered = _MODULES.get(node.module or "", "").split()
        return not node.level and all(alias.name in offered for alias in node.names)
    return isinstance(node, _STATEMENTS) or not isinstance(node, _ast.stmt)


def _is_plain_format(node: ast.Attribute) -> bool:
    """A format string can read attributes too, and those with underscores lead anywhere."""
    text = getattr(node.value, "value", None)
    return node.attr == "format" and type(text) is str and "._" not in text and "_frame" not in text


def names_bound_in(tree: ast.AST) -> set[str]:
    """In any scope, apart from parameters. `*` stands for those of a star import."""
    bound = set()
    for node in sources.walk(tree):
        if isinstance(node, _ast.Name) and not isinstance(node.ctx, _ast.Load):
            bound.add(node.id)
        elif isinstance(node, _ast.alias):
            bound.add((node.asname or node.name).partition(".")[0])
        elif isinstance(node, (*sources.FUNCTIONS, _ast.ClassDef)):
            bound.add(node.name)
    return bound

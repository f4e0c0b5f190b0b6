"""Reading syntax trees, with the built-in `_ast` alone: importing `ast` would slow the start."""

from __future__ import annotations

import _ast

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Function = _ast.FunctionDef | _ast.AsyncFunctionDef

FUNCTIONS = (_ast.FunctionDef, _ast.AsyncFunctionDef)
DEFINITIONS = (*FUNCTIONS, _ast.ClassDef)
LOOPS = (_ast.For, _ast.AsyncFor, _ast.While)
COMPREHENSIONS = (_ast.ListComp, _ast.SetComp, _ast.DictComp, _ast.GeneratorExp)

# Methods of the built-in containers that work in place and return None.
PROCEDURES = frozenset(
    (
        "add append appendleft clear difference_update discard extend extendleft fill insert "
        "intersection_update move_to_end remove reverse rotate sort subtract "
        "symmetric_difference_update update __setitem__ __delitem__"
    ).split()
)
MUTATORS = PROCEDURES | {"pop", "popitem", "popleft", "setdefault"}
REMOVERS = frozenset("clear difference_update discard pop popitem popleft remove __delitem__".split())
# Library functions that change their first argument and return None.
IN_PLACE_FUNCTIONS = frozenset("shuffle heapify heappush insort insort_left insort_right setattr delattr".split())
# The operators whose methods are not named after their nodes.
_OPERATOR_NAMES = {
    "Mult": "mul",
    "MatMult": "matmul",
    "Div": "truediv",
    "BitOr": "or",
    "BitAnd": "and",
    "BitXor": "xor",
}


def children(node: _ast.AST) -> Iterator[_ast.AST]:
    for field in node._fields:
        value = getattr(node, field, None)
        if isinstance(value, _ast.AST):
            yield value
        elif isinstance(value, list):
            yield from (item for item in value if isinstance(item, _ast.AST))


def walk(*roots: _ast.AST) -> Iterator[_ast.AST]:
    """Every node at or under `roots`, shallowest first, but for the contexts of names.

    Most of the time that it takes to import one of the user's modules is spent here, so it does without `children`.
    """
    todo = list(roots)
    for node in todo:
        yield node
        if type(node) is _ast.Name or type(node) is _ast.Constant:
            continue
        for field in node._fields:
            value = getattr(node, field, None)
            if type(value) is list:
                todo += [item for item in value if isinstance(item, _ast.AST)]
            elif isinstance(value, _ast.AST):
                todo.append(value)


def replace_below(root: _ast.AST, replacements: dict[_ast.AST, _ast.expr]) -> None:
    """Puts other nodes in the place of some that are under `root`. A replacement may hold the node it replaces."""
    for node in list(walk(root)) if replacements else ():
        for field in node._fields:
            value = getattr(node, field, None)
            if isinstance(value, list):
                value[:] = [replacements.get(item, item) for item in value]
            elif isinstance(value, _ast.AST) and value in replacements:
                setattr(node, field, replacements[value])


def header(statement: _ast.stmt) -> list[_ast.AST]:
    """The nodes directly under a statement, without the blocks of a compound one."""
    if not hasattr(statement, "body") and not hasattr(statement, "cases"):
        return list(children(statement))
    return [node for node in children(statement) if not isinstance(node, _ast.stmt) and not _has_block(node)]


def _has_block(node: _ast.AST) -> bool:
    """Whether it is an `except` or a `case` clause."""
    return isinstance(getattr(node, "body", None), list)


def blocks(statement: _ast.AST) -> list[list[_ast.stmt]]:
    """The lists of statements directly inside a compound statement."""
    if not hasattr(statement, "body"):
        return [case.body for case in getattr(statement, "cases", ())]
    found = [getattr(statement, field, None) for field in ("body", "orelse", "finalbody")]
    found += [handler.body for handler in getattr(statement, "handlers", ())]
    return [block for block in found if block]


def statements(body: list[_ast.stmt], *, nested: bool = False) -> Iterator[_ast.stmt]:
    """The statements of one scope, and with `nested` those of its functions and classes."""
    todo = body[::-1]
    while todo:
        statement = todo.pop()
        yield statement
        if nested or not isinstance(statement, DEFINITIONS):
            for block in reversed(blocks(statement)):
                todo += reversed(block)


def jumps(body: list[_ast.stmt]) -> list[_ast.stmt]:
    """The `break` and `continue` statements that belong to the loop with this body."""
    found: list[_ast.stmt] = []
    todo = list(body)
    for statement in todo:
        if isinstance(statement, (_ast.Break, _ast.Continue)):
            found.append(statement)
        elif isinstance(statement, LOOPS):
            todo += statement.orelse
        elif not isinstance(statement, DEFINITIONS):
            todo += [inner for block in blocks(statement) for inner in block]
    return found


def targets(statement: _ast.AST) -> list[_ast.expr]:
    """What an assignment or `del` writes to, with tuples unpacked."""
    if isinstance(statement, (_ast.Assign, _ast.Delete)):
        todo = list(statement.targets)
    elif isinstance(statement, (_ast.AugAssign, _ast.AnnAssign)) and statement.value:
        todo = [statement.target]
    else:
        return []
    found = []
    for target in todo:
        if isinstance(target, (_ast.Tuple, _ast.List)):
            todo += target.elts
        elif isinstance(target, _ast.Starred):
            todo.append(target.value)
        else:
            found.append(target)
    return found


def bindings(statement: _ast.AST) -> list[tuple[_ast.expr | None, _ast.expr | None]]:
    """The values that a statement computes, each with what it is bound to, if anything."""
    if isinstance(statement, _ast.Assign):
        target, value = statement.targets[0], statement.value
        if not isinstance(target, (_ast.Tuple, _ast.List)):
            return [(target, value)]
        values = value.elts if isinstance(value, _ast.Tuple) else []
        is_starred = any(isinstance(node, _ast.Starred) for node in [*target.elts, *values])
        return [(None, value)] if is_starred or not values else list(zip(target.elts, values))
    if isinstance(statement, _ast.AnnAssign):
        return [(statement.target, statement.value)]
    lone = statement.value if isinstance(statement, _ast.Expr) else getattr(statement, "test", None)
    return [(lone.target, lone.value)] if isinstance(lone, _ast.NamedExpr) else [(None, lone)]


def called_method(statement: _ast.AST) -> _ast.Attribute | None:
    """The `x.name` of a statement `x.name(...)`."""
    call = statement.value if isinstance(statement, _ast.Expr) else None
    if isinstance(call, _ast.Call) and isinstance(call.func, _ast.Attribute):
        return call.func
    return None


def stores(statement: _ast.AST) -> list[_ast.Attribute | _ast.Subscript]:
    """The attributes and items that a statement sets or deletes."""
    return [t for t in targets(statement) if isinstance(t, (_ast.Attribute, _ast.Subscript))]


def written(statement: _ast.AST) -> list[_ast.expr]:
    """The objects that a statement stores into, or calls a container's in-place method on."""
    method = called_method(statement)
    if method is not None and method.attr in MUTATORS:
        return [method.value]
    return [store.value for store in stores(statement)]


def removes(statement: _ast.AST) -> bool:
    """Whether the statement is one that takes items out of a container."""
    if isinstance(statement, _ast.Delete):
        return any(isinstance(target, _ast.Subscript) for target in targets(statement))
    value = getattr(statement, "value", None)
    return isinstance(value, _ast.Call) and isinstance(value.func, _ast.Attribute) and value.func.attr in REMOVERS


def in_place_method(statement: _ast.AST) -> str:
    """The method that an augmented assignment tries first, such as `__iadd__`. Empty for any other statement."""
    if not isinstance(statement, _ast.AugAssign):
        return ""
    operator = type(statement.op).__name__
    return f"__i{_OPERATOR_NAMES.get(operator, operator.lower())}__"


def selects(statement: _ast.AST) -> bool:
    """Whether the statement picks some elements, or sorts them into groups."""
    if isinstance(statement, LOOPS):
        return any(isinstance(inner, _ast.If) for inner in statements(statement.body))
    method = called_method(statement)
    if method is not None and isinstance(method.value, (_ast.Subscript, _ast.Call)):
        return method.attr in ("append", "add")
    value = getattr(statement, "value", None)
    if isinstance(value, _ast.Call) and value.args:
        value = value.args[0]
    return isinstance(value, COMPREHENSIONS) and any(loop.ifs for loop in value.generators)


def chain(node: _ast.expr) -> tuple[_ast.expr, list[str | None]]:
    """For `a.b[c]`, the node `a` and the steps `["b", None]`. A slice is no step, since it makes a new object."""
    steps: list[str | None] = []
    while isinstance(node, _ast.Attribute) or (
        isinstance(node, _ast.Subscript) and not isinstance(node.slice, _ast.Slice)
    ):
        steps.append(node.attr if isinstance(node, _ast.Attribute) else None)
        node = node.value
    return node, steps[::-1]


def first_name_read(statement: _ast.stmt) -> _ast.Name | None:
    """The variable with which a statement plainly begins to run, as `f` in `x = f(y) + 1`."""
    node: _ast.AST | None = None
    if isinstance(statement, (_ast.Assign, _ast.Expr, _ast.Return)):
        node = statement.value
    elif isinstance(statement, (_ast.If, _ast.For)):
        node = statement.test if isinstance(statement, _ast.If) else statement.iter
    while isinstance(node, (_ast.Attribute, _ast.BinOp, _ast.Call, _ast.Compare, _ast.Subscript)):
        node = next(children(node))
    return node if isinstance(node, _ast.Name) else None


def root_name(node: _ast.AST) -> str | None:
    """The `a` of `a.b[c]`."""
    while isinstance(node, (_ast.Attribute, _ast.Subscript)):
        node = node.value
    return node.id if isinstance(node, _ast.Name) else None


def last_name(node: _ast.AST) -> str:
    """The `c` of `a.b.c`, `a.c(...)` and `c`; otherwise empty."""
    if isinstance(node, _ast.Call):
        node = node.func
    if isinstance(node, _ast.Attribute):
        return node.attr
    return node.id if isinstance(node, _ast.Name) else ""


def is_name(node: _ast.AST, name: str) -> bool:
    return isinstance(node, _ast.Name) and node.id == name


def is_none(node: _ast.AST | None) -> bool:
    return isinstance(node, _ast.Constant) and node.value is None


def parameters(function: Function | _ast.Lambda) -> list[str]:
    """In the order of `co_varnames`."""
    given = function.args
    every = [*given.posonlyargs, *given.args, *given.kwonlyargs, given.vararg, given.kwarg]
    return [parameter.arg for parameter in every if parameter is not None]


def spell(node: _ast.AST | None, depth: int = 6) -> str:
    """An expression in short, for a message. What is long or rare becomes `...`."""

    def inner(child: _ast.AST | None) -> str:
        return spell(child, depth - 1)

    def listed(items: list[_ast.expr]) -> str:
        text = ", ".join(map(inner, items[:4]))
        return text if len(items) <= 4 and len(text) <= 30 else "..."

    if node is None:
        return ""
    if isinstance(node, _ast.Name):
        return node.id
    if depth == 0:
        return "..."
    if isinstance(node, _ast.Constant):
        huge = isinstance(node.value, int) and node.value.bit_length() > 64
        return "..." if huge or len(repr(node.value)) > 24 else repr(node.value)
    if isinstance(node, _ast.Attribute):
        return f"{inner(node.value)}.{node.attr}"
    if isinstance(node, _ast.Subscript):
        index = node.slice
        key = listed(index.elts) if isinstance(index, _ast.Tuple) else inner(index)
        return f"{inner(node.value)}[{key}]"
    if isinstance(node, _ast.Slice):
        step = f":{inner(node.step)}" if node.step else ""
        return f"{inner(node.lower)}:{inner(node.upper)}{step}"
    if isinstance(node, _ast.Call):
        return f"{inner(node.func)}({'...' if node.keywords else listed(node.args)})"
    if isinstance(node, _ast.List):
        return f"[{listed(node.elts)}]"
    if isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.USub):
        return f"-{inner(node.operand)}"
    if isinstance(node, _ast.ListComp):
        return "[...]"
    if isinstance(node, (_ast.Dict, _ast.Set, _ast.DictComp, _ast.SetComp)):
        return "{...}"
    return "(...)" if isinstance(node, (_ast.BinOp, _ast.BoolOp)) else "..."


def first_working_statement(function: Function) -> _ast.stmt | None:
    first = function.body[0]
    is_docstring = isinstance(first, _ast.Expr) and isinstance(first.value, _ast.Constant)
    return next(iter(function.body[int(is_docstring) :]), None)


def operands(operation: _ast.BinOp) -> list[_ast.expr]:
    """From left to right, however the operators are nested."""
    found: list[_ast.expr] = []
    pending: list[_ast.expr] = [operation]
    while pending:
        node = pending.pop()
        if isinstance(node, _ast.BinOp):
            pending += [node.right, node.left]
        else:
            found.append(node)
    return found

"""Works out from its source how far a typed statement can look into the objects of each name.

Each expression is visited with what its user *needs* of its value, and passes needs on to its operands. No needs at all
means that the value is only referred to. Whatever is not understood needs its operands whole.

Needs are met on the objects as they are before the statement. That is sound because whatever may be mutated is needed
whole, and so is all that is put into it. The one exception is a mutation that is the last thing the statement does.
"""

from __future__ import annotations

import _ast
import builtins

from .. import sources
from .self_contained import SAFE_BUILTINS, is_self_contained, names_bound_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from typing import Any

    from ..messages import Need, Reach

    Scope = dict[str, list[Need]]

_WHOLE: list[Need] = ["whole"]
_SLOTS: list[Need] = ["slots"]
_LENGTH: list[Need] = ["length"]
# refscope reads messages only up to a certain nesting.
_MAX_DEPTH = 25
_MAX_INDEX = 2**62
# Methods of lists and dicts that move slots without looking at what they hold.
_SLOT_METHODS = ("append", "clear", "extend", "insert", "pop", "popitem", "reverse", "setdefault", "update")
_UNDERSTOOD_BUILTINS = frozenset("dict enumerate isinstance len list max min reversed sorted tuple".split())
_COMPREHENSIONS = (_ast.ListComp, _ast.GeneratorExp)


def reach_of(text: str, unrun_sources: list[str]) -> Reach | None:
    """None if `text` may reach anything. `unrun_sources` are a file's code, parsed only to see what it binds."""
    try:
        tree = sources.parse(text, "<statement>")
    except SyntaxError:
        return {"names": {}, "must_be_bound": [], "must_be_unbound": []}
    except (ValueError, RecursionError, MemoryError):
        return None
    try:
        bound_by_file = {name for source in unrun_sources for name in names_bound_in(sources.parse(source, "<code>"))}
        if "*" in bound_by_file or not is_self_contained(tree):
            return None
        visitor = _Visitor(tree)
        visitor.visit_module(tree)
        names = {name: _limited(needs, _MAX_DEPTH) for name, needs in visitor.names.items()}
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None

    def is_in_doubt(name: str) -> bool:
        """Whether it may stand for code, if it is not one of the graph's names."""
        if name in SAFE_BUILTINS or name in bound_by_file:
            return name in bound_by_file
        return name in vars(builtins) or (bool(unrun_sources) and name not in visitor.assigned)

    return {
        "names": names,
        "must_be_bound": [*filter(is_in_doubt, names)],
        "must_be_unbound": sorted(visitor.relied_on),
    }


class _Visitor:
    def __init__(self, tree: ast.Module) -> None:
        # What is needed of each top-level name that is read.
        self.names: dict[str, list[Need]] = {}
        # Builtins whose meaning the needs depend on.
        self.relied_on: set[str] = set()
        nodes = [*sources.walk(tree)]
        self.assigned = names_bound_in(tree).union(node.arg for node in nodes if isinstance(node, _ast.arg))
        # The variables of the comprehensions and lambdas around the node being visited, innermost last.
        self._scopes: list[Scope] = []

    def visit_module(self, tree: ast.Module) -> None:
        if len(tree.body) != 1 or not self._visit_only_statement(tree.body[0]):
            self._visit_operands(tree)

    def _visit_only_statement(self, node: Any) -> bool:
        """Its value is only shown or named, and nothing runs after it. False if it has no form that gains from that."""
        targets = getattr(node, "targets", [])
        if isinstance(node, _ast.Expr):
            if not self._visit_last_mutation(node.value):
                self._visit(node.value, [])
        elif isinstance(node, _ast.Assign) and all(isinstance(target, _ast.Name) for target in targets):
            self._visit(node.value, [])
        elif len(targets) == 1 and isinstance(targets[0], _ast.Subscript):
            self._visit(targets[0].value, _SLOTS)
            self._visit(targets[0].slice, _WHOLE)
            self._visit(getattr(node, "value", None), _WHOLE)
        else:
            return False
        return True

    def _visit_last_mutation(self, call: Any) -> bool:
        if not isinstance(call, _ast.Call) or not isinstance(call.func, _ast.Attribute):
            return False
        if call.func.attr in _SLOT_METHODS:
            self._visit(call.func.value, _SLOTS)
            for argument in [*call.args, *call.keywords]:
                self._visit(argument, _WHOLE)
            return True
        if call.func.attr == "sort" and not call.args:
            self._visit(call.func.value, [{"elements": self._visit_ordering(call)}])
            return True
        return False

    def _visit_operands(self, node: Any) -> None:
        for field in node._fields:
            value = getattr(node, field, None)
            for operand in value if isinstance(value, list) else [value]:
                self._visit(operand, _WHOLE)

    def _visit(self, node: Any, needs: list[Need]) -> None:
        if isinstance(node, _ast.Name):
            self._visit_name(node, needs)
        elif isinstance(node, _ast.AugAssign) and isinstance(node.target, _ast.Name):
            self.names.setdefault(node.target.id, []).extend(_WHOLE)
            self._visit(node.value, _WHOLE)
        elif isinstance(node, _ast.Subscript) and isinstance(node.ctx, _ast.Load):
            self._visit_subscript(node, needs)
        elif isinstance(node, _ast.Call):
            if not self._visit_builtin_call(node, needs) and not self._visit_dict_call(node, needs):
                self._visit_operands(node)
        elif isinstance(node, _COMPREHENSIONS):
            self._visit_comprehension(node.generators, [(node.elt, _of_elements(needs))])
        elif isinstance(node, _ast.SetComp):
            self._visit_comprehension(node.generators, [(node.elt, _WHOLE)])
        elif isinstance(node, _ast.DictComp):
            self._visit_comprehension(node.generators, [(node.key, _WHOLE), (node.value, _all_or_nothing(needs))])
        elif isinstance(node, _ast.Lambda):
            self._visit_lambda(node)
        elif isinstance(node, (_ast.List, _ast.Tuple)) and isinstance(node.ctx, _ast.Load):
            for element in node.elts:
                self._visit(element, _all_or_nothing(needs))
        elif isinstance(node, _ast.Dict):
            for key, value in zip(node.keys, node.values):
                self._visit(key, _WHOLE)
                # `**` has no key.
                self._visit(value, _all_or_nothing(needs) + (_SLOTS if key is None else []))
        elif isinstance(node, (_ast.Compare, _ast.BoolOp, _ast.UnaryOp, _ast.IfExp)):
            self._visit_logic(node, needs)
        elif isinstance(node, _ast.AST):
            self._visit_operands(node)

    def _visit_name(self, node: ast.Name, needs: list[Need]) -> None:
        if isinstance(node.ctx, _ast.Load):
            scope = next((scope for scope in reversed(self._scopes) if node.id in scope), self.names)
            scope.setdefault(node.id, []).extend(needs)

    def _visit_subscript(self, node: ast.Subscript, needs: list[Need]) -> None:
        index = node.slice
        key = _literal(index)
        if key is not None:
            self._visit(node.value, [{"item": {"key": key, "needs": needs}}])
        elif isinstance(index, _ast.Slice) and index.step is None and all(map(_is_bound, (index.lower, index.upper))):
            start: Any = _literal(index.lower)
            stop: Any = _literal(index.upper)
            self._visit(node.value, [{"slice": {"start": start, "stop": stop, "needs": _of_elements(needs)}}])
        else:
            self._visit_operands(node)

    def _visit_logic(self, node: Any, needs: list[Need]) -> None:
        """The truth of a list or dict depends on its length alone."""
        operators = [*map(type, getattr(node, "ops", []))]
        key = _literal(getattr(node, "left", None))
        if isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.Not):
            self._visit(node.operand, _LENGTH)
        elif isinstance(node, _ast.BoolOp):
            for operand in node.values:
                self._visit(operand, _all_or_nothing(needs) + _LENGTH)
        elif isinstance(node, _ast.IfExp):
            self._visit(node.test, _LENGTH)
            self._visit(node.body, _all_or_nothing(needs) + _LENGTH)
            self._visit(node.orelse, _all_or_nothing(needs) + _LENGTH)
        elif operators in ([_ast.Is], [_ast.IsNot]):
            self._visit(node.left, [])
            self._visit(node.comparators[0], [])
        elif operators in ([_ast.In], [_ast.NotIn]) and key is not None:
            self._visit(node.comparators[0], [{"entry": {"key": key, "needs": []}}])
        else:
            self._visit_operands(node)

    def _visit_builtin_call(self, call: ast.Call, needs: list[Need]) -> bool:
        name = getattr(call.func, "id", "")
        if name not in _UNDERSTOOD_BUILTINS or name in self.assigned or any(map(_is_starred, call.args)):
            return False
        argument_needs: list[Need]
        if name == "isinstance" and len(call.args) == 2 and not call.keywords:
            self._visit(call.args[1], _WHOLE)
            argument_needs = []
        elif len(call.args) != 1:
            return False
        elif name == "dict":
            for keyword in call.keywords:
                self._visit(keyword, _WHOLE)
            # It is given a dict, or pairs.
            argument_needs = [{"elements": _SLOTS}, *_all_or_nothing(needs)]
        elif name == "sorted":
            argument_needs = [{"elements": self._visit_ordering(call) + _of_elements(needs)}]
        elif name in ("min", "max") and all(keyword.arg == "key" for keyword in call.keywords):
            argument_needs = [{"elements": self._visit_ordering(call) + needs}]
        elif call.keywords or name == "isinstance":
            return False
        elif name == "len":
            argument_needs = _LENGTH
        elif name == "enumerate":
            argument_needs = [{"elements": _of_second(_of_elements(needs))}]
        else:
            argument_needs = [{"elements": _of_elements(needs)}]
        self.relied_on.add(name)
        self._visit(call.func, _WHOLE)
        self._visit(call.args[0], argument_needs)
        return True

    def _visit_dict_call(self, call: ast.Call, needs: list[Need]) -> bool:
        if not isinstance(call.func, _ast.Attribute) or call.keywords:
            return False
        receiver, method = call.func.value, call.func.attr
        key = _literal(call.args[0]) if call.args else None
        if method == "get" and key is not None:
            self._visit(receiver, [{"entry": {"key": key, "needs": needs}}])
            for default in call.args[1:]:
                self._visit(default, _WHOLE)
        elif method == "copy" and not call.args:
            self._visit(receiver, _all_or_nothing(needs) + _SLOTS)
        elif method in ("keys", "values", "items") and not call.args and _is_only_iterated(needs):
            each = _of_elements(needs)
            self._visit(receiver, [{"values": {"keys": [], "values": each, "items": _of_second(each)}[method]}])
        else:
            return False
        return True

    def _visit_ordering(self, call: ast.Call) -> list[Need]:
        """Visits the keywords of a call that sorts, and returns what comparing its elements needs of them."""
        needs = _WHOLE
        for keyword in call.keywords:
            if keyword.arg == "key" and isinstance(keyword.value, _ast.Lambda) and _has_one_parameter(keyword.value):
                needs = self._visit_lambda(keyword.value)[keyword.value.args.args[0].arg]
            else:
                self._visit(keyword, _WHOLE)
        return needs

    def _visit_lambda(self, node: ast.Lambda) -> Scope:
        """Returns what it needs of each parameter."""
        parameters = node.args
        for default in [*parameters.defaults, *parameters.kw_defaults]:
            self._visit(default, _WHOLE)
        declared = [
            *parameters.posonlyargs,
            *parameters.args,
            *parameters.kwonlyargs,
            parameters.vararg,
            parameters.kwarg,
        ]
        self._scopes.append({parameter.arg: [] for parameter in declared if parameter})
        self._visit(node.body, _WHOLE)
        return self._scopes.pop()

    def _visit_comprehension(self, loops: list[ast.comprehension], results: list[tuple[Any, list[Need]]]) -> None:
        """Goes from the inside out, so that a variable's needs are known by the time its loop is visited."""
        variables = [names_bound_in(loop.target) for loop in loops]
        self._scopes.append({name: [] for names in variables for name in names})
        scope = self._scopes[-1]
        for result, needs in results:
            self._visit(result, needs)
        for loop in reversed(loops):
            for condition in loop.ifs:
                self._visit(condition, _LENGTH)
            # In later rounds, an outer loop's own expressions can read the variables of the loops inside it.
            is_read_earlier = any(
                _reads_any(outer, names_bound_in(loop.target)) for outer in loops[: loops.index(loop)]
            )
            is_read_earlier |= loop is not loops[0] and _reads_any(loop.iter, names_bound_in(loop.target))
            each = self._of_target(loop.target, scope)
            if loop is loops[0]:
                self._scopes.pop()
            self._visit(loop.iter, _WHOLE if is_read_earlier else [{"elements": each}])

    def _of_target(self, target: Any, scope: Scope) -> list[Need]:
        if isinstance(target, _ast.Name):
            # Each need is handed on once. A name that two loops bind gets the safe answer from the outer one.
            needs, scope[target.id] = scope[target.id], [*_WHOLE]
            return needs
        if isinstance(target, (_ast.Tuple, _ast.List)) and not any(map(_is_starred, target.elts)):
            parts = [self._of_target(part, scope) for part in target.elts]
            items: list[Need] = [{"item": {"key": index, "needs": needs}} for index, needs in enumerate(parts)]
            return _LENGTH + items
        self._visit(target, _WHOLE)
        return _WHOLE


def _literal(node: Any) -> str | int | None:
    """The value of a literal key or index."""
    is_negated = isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.USub)
    constant = node.operand if is_negated else node
    value = constant.value if isinstance(constant, _ast.Constant) else None
    if type(value) is int and value < _MAX_INDEX:
        return -value if is_negated else value
    # Lone surrogates, which are not printable, would not survive the message.
    return value if type(value) is str and value.isprintable() and not is_negated else None


def _is_bound(node: Any) -> bool:
    return node is None or type(_literal(node)) is int


def _is_starred(node: object) -> bool:
    return isinstance(node, _ast.Starred)


def _has_one_parameter(node: ast.Lambda) -> bool:
    return len(node.args.args) == 1 and not node.args.posonlyargs


def _reads_any(root: ast.AST, names: set[str]) -> bool:
    nodes = sources.walk(root)
    return any(isinstance(node, _ast.Name) and isinstance(node.ctx, _ast.Load) and node.id in names for node in nodes)


def _all_or_nothing(needs: list[Need]) -> list[Need]:
    """What the parts of a value need, where it is not worked out which part each need is about."""
    return [] if all(need == "length" for need in needs) else _WHOLE


def _is_only_iterated(needs: list[Need]) -> bool:
    return bool(needs) and all(need == "length" or (isinstance(need, dict) and "elements" in need) for need in needs)


def _of_elements(needs: list[Need]) -> list[Need]:
    """What the needs of a new sequence or iterator ask of any of its elements."""
    each: list[Need] = []
    for need in needs:
        if need == "length":
            continue
        if isinstance(need, str) or "entry" in need or "values" in need:
            return _WHOLE
        each += need["elements"] if "elements" in need else (need.get("item") or need["slice"])["needs"]
    return each


def _of_second(needs: list[Need]) -> list[Need]:
    """What the needs of a pair, whose first is a plain value, ask of its second."""
    second: list[Need] = []
    for need in needs:
        if isinstance(need, dict) and "item" in need:
            second += [] if need["item"]["key"] == 0 else need["item"]["needs"]
        elif need != "length":
            return _WHOLE
    return second


def _limited(needs: list[Need], depth: int) -> list[Need]:
    """The same needs without those that `whole` covers, and with `whole` for what lies deeper than `depth`."""
    if "whole" in needs or (needs and not depth):
        return _WHOLE
    limited: list[Any] = []
    for need in needs:
        if isinstance(need, str):
            limited.append(need)
            continue
        detail: Any
        [(kind, detail)] = need.items()
        if isinstance(detail, list):
            limited.append({kind: _limited(detail, depth - 1)})
        else:
            limited.append({kind: {**detail, "needs": _limited(detail["needs"], depth - 1)}})
    return limited

"""One line that an exception passed through: its expressions, and what their values were."""

from __future__ import annotations

import _ast
from itertools import islice

from .. import raw
from ..watching import lookup, syntax
from .operands import UNKNOWN, Operand, bind
from .source_tree import SourceTree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType, TracebackType
    from typing import Any

    from .source_tree import Context

_FUNCTION_FLAG = 1
_DISPLAYS: dict[type, type] = {
    _ast.List: list,
    _ast.ListComp: list,
    _ast.Tuple: tuple,
    _ast.Set: set,
    _ast.SetComp: set,
    _ast.Dict: dict,
    _ast.DictComp: dict,
    _ast.JoinedStr: str,
    _ast.Lambda: raw.FunctionType,
    _ast.GeneratorExp: type(letter for letter in ""),
}


class Site:
    def __init__(self, traceback: list[TracebackType]) -> None:
        """`traceback` is outermost first, and ends with this line."""
        self._traceback = traceback
        self._entry = traceback[-1]
        self._frames = [entry.tb_frame for entry in traceback]
        self.frame = self._entry.tb_frame
        self.line = self._entry.tb_lineno or 0
        self.tree = SourceTree(self.frame.f_code.co_filename)
        self._contexts: dict[Any, Context] = dict(self.tree.nodes_at(self.line))
        self._values: dict[Any, list[Operand]] = {}

    def nodes(self, *kinds: type) -> list[Any]:
        """The nodes of those kinds that this frame runs at this line, in the order in which they finish."""
        found = [node for node in self._contexts if isinstance(node, kinds) and self.runs(node)]
        return sorted(found, key=_end)

    def runs(self, node: Any) -> bool:
        last = node.iter if isinstance(node, _ast.For) else node
        is_at_line = node.lineno <= self.line <= _end(last)[0]
        return is_at_line and self._contexts[node].code_name == self.frame.f_code.co_name

    def suspects(self, *kinds: type) -> list[Any]:
        """The same, for operations that are one instruction. From Python 3.11 on, only the one that failed."""
        nodes = self.nodes(*kinds)
        positions = getattr(self.frame.f_code, "co_positions", None)
        if positions is None:
            return nodes
        _, end_line, _, end_column = next(islice(positions(), self._entry.tb_lasti // 2, None))
        return nodes if end_column is None else [node for node in nodes if _end(node) == (end_line, end_column)]

    def loops(self) -> list[Any]:
        """The `for` statements and clauses of the line. A clause begins in one frame and may go on in another."""
        return [*self.nodes(_ast.For), *(clause for node in self.comprehensions() for clause in node.generators)]

    def comprehensions(self) -> list[Any]:
        """Those at the line, whichever frame runs them."""
        found = [node for node in self._contexts if isinstance(node, syntax.COMPREHENSIONS)]
        return [node for node in found if node.lineno <= self.line <= _end(node)[0]]

    def has_branches(self) -> bool:
        """Whether a part of the line may not have run."""
        return bool(self.nodes(_ast.IfExp, _ast.BoolOp))

    def context(self, node: Any) -> Context:
        return self._contexts[node]

    def text(self, node: Any) -> str:
        return self.tree.text(node)

    def value(self, node: Any) -> Operand:
        """The value of an expression, unless it may have had several."""
        values = self.values(node)
        return values[0] if len(values) == 1 else Operand(self.text(node))

    def values(self, node: Any) -> list[Operand]:
        """The values that an expression may have had: several if it reads a loop variable that is lost."""
        if node not in self._values:
            # This ends the recursion of a clause such as `for x in x`.
            self._values[node] = [Operand(self.text(node))]
            self._values[node] = self._evaluate(node) or [Operand()]
            for operand in self._values[node]:
                operand.text = self.text(node)
        return self._values[node]

    def iterated(self, node: Any) -> list[Operand]:
        """What a loop over the expression gives first. Empty if that is not known."""
        if isinstance(node, _ast.Call) and isinstance(node.func, _ast.Attribute) and node.func.attr == "values":
            return [value for owner in self.values(node.func.value) for value in owner.dict_values()]
        if isinstance(node, (_ast.ListComp, _ast.GeneratorExp)) and isinstance(node.elt, _ast.Name):
            clause = node.generators[-1]
            return self.iterated(clause.iter) if syntax.is_name(clause.target, node.elt.id) else []
        return [element for operand in self.values(node) for element in operand.elements()]

    def variable(self, name: str) -> Operand:
        """A local, global or built-in name. An unbound local is unknown."""
        code = self.frame.f_code
        variables = _variables(self.frame)
        if variables is None:
            return Operand(name)
        if name in variables:
            return Operand(name, variables[name], path=self._local_path(name, variables[name]))
        if code.co_flags & _FUNCTION_FLAG and name in (*code.co_varnames, *code.co_cellvars, *code.co_freevars):
            return Operand(name)
        if dict.__contains__(self.frame.f_globals, name):
            return Operand(name, dict.get(self.frame.f_globals, name), path=_global_path(self.frame, name))
        return Operand(name, dict.get(self.frame.f_builtins, name, UNKNOWN))

    def visible(self) -> list[Operand]:
        """The variables of this frame, its callers and their modules, nearest first."""
        found = []
        for frame in self._frames[:-20:-1]:
            variables = _variables(frame) or {}
            found += [Operand(name, value, path=_path_in(frame, name)) for name, value in variables.items()]
        shown = dict.items(self.frame.f_globals)
        found += [Operand(name, value, path=_global_path(self.frame, name)) for name, value in shown]
        return [operand for operand in found if raw.text(operand.text).isidentifier() and operand.text[:2] != "__"]

    def _local_path(self, name: str, value: object) -> str:
        """A comprehension or a lambda has no name, so its variables are spelled through a caller that has them."""
        for frame in reversed(self._frames):
            if (_variables(frame) or {}).get(name, UNKNOWN) is value and _path_in(frame, name):
                return _path_in(frame, name)
        return ""

    def _evaluate(self, node: Any) -> list[Operand]:
        if isinstance(node, _ast.Constant):
            return [Operand(value=node.value)]
        if isinstance(node, _ast.Name):
            return self._evaluate_name(node)
        if isinstance(node, _ast.Attribute):
            name = self._contexts[node].mangled(node.attr)
            if isinstance(node.value, _ast.Call) and syntax.is_name(node.value.func, "super") and not node.value.args:
                return [self._inherited(name)]
            return [owner.attribute(name) for owner in self.values(node.value)]
        if isinstance(node, _ast.Subscript):
            key = self.value(node.slice).value
            is_plain = type(key) is int or type(key) is str
            return [owner.item(key) for owner in self.values(node.value)] if is_plain else []
        if isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.USub):
            number = self.value(node.operand).value
            return [Operand(value=-number)] if type(number) is int else []
        if isinstance(node, _ast.Call):
            return [Operand(cls=_class_made_by(self.value(node.func).value))]
        display = Operand(cls=_DISPLAYS.get(type(node)))
        display.displayed = [value for element in getattr(node, "elts", ()) for value in self.values(element)]
        return [display]

    def _evaluate_name(self, node: _ast.Name) -> list[Operand]:
        context = self._contexts[node]
        for clause in reversed(context.inlined_loops):
            if any(syntax.is_name(target, node.id) for target in syntax.walk(clause.target)):
                return self.iterated(clause.iter) if isinstance(clause.target, _ast.Name) else []
        name = context.mangled(node.id)
        if context.code_name != self.frame.f_code.co_name:
            # It is on this line, but in a comprehension or lambda other than the one that this frame runs.
            return [self._outer_variable(context.code_name, name)]
        return [self.variable(name)]

    def _outer_variable(self, code_name: str, name: str) -> Operand:
        for depth in range(len(self._traceback) - 1, 0, -1)[:3]:
            if self._frames[depth - 1].f_code.co_name == code_name:
                return Site(self._traceback[:depth]).variable(name)
        return Operand()

    def _inherited(self, name: str) -> Operand:
        """The value of `super().name`."""
        code, cls = self.frame.f_code, self.variable("__class__").value
        instance = self.variable(code.co_varnames[0]) if code.co_argcount else Operand()
        if instance.cls is None:
            return Operand()
        is_later = False
        for base in raw.mro(instance.cls):
            if is_later and name in raw.class_dict(base):
                return Operand(value=bind(raw.class_dict(base)[name], instance))
            is_later = is_later or base is cls
        return Operand()


def _end(node: Any) -> tuple[int, int]:
    return node.end_lineno, node.end_col_offset


def _variables(frame: FrameType) -> dict[str, Any] | None:
    """None for a class body whose metaclass gave it a mapping of its own, since reading that runs code."""
    variables = frame.f_locals
    is_ours = raw.class_module(type(variables)).startswith(__name__.partition(".")[0] + ".")
    if type(variables) is dict:
        return variables
    return dict(variables) if frame.f_code.co_flags & _FUNCTION_FLAG or is_ours else None


def _global_path(frame: FrameType, name: str) -> str:
    module = raw.text(dict.get(frame.f_globals, "__name__"))
    return name if module == "__main__" else f"{module}.{name}"


def _path_in(frame: FrameType, name: str) -> str:
    function = frame.f_code.co_name
    if function == "<module>":
        return _global_path(frame, name)
    return f"in_{function}.{name}" if function.isidentifier() else ""


def _class_made_by(callee: Any) -> type | None:
    """The class of what calling it returns, if it is a class that cannot return anything else."""
    if not raw.is_class(callee) or callee is type or lookup.definer(type(callee), "__call__") is not type:
        return None
    made: type = callee
    return made if type(lookup.on_class(callee, "__new__")) is raw.BuiltinType else None

"""What the user's source defines. It decides which places inside functions are worth a hook."""

from __future__ import annotations

import _ast

from . import calls, functions, syntax

# Indexing the objects of these modules can give a copy.
_COPYING_MODULES = ("numpy", "pandas", "shelve", "multiprocessing")


class Survey:
    """Grows with each piece of source, so that a later one knows the classes of the earlier."""

    def __init__(self) -> None:
        self.classes: set[str] = set()
        # Classes that have or inherit a setter.
        self.guarded_classes: set[str] = set()
        self.class_values: set[str] = set()
        self.computed_attributes: set[str] = set()
        self.computes_any_attribute = False
        self.computes_items = False
        self.selecting_functions: set[str] = set()
        self.in_place_methods = set(syntax.MUTATORS)
        self.procedures = set(syntax.PROCEDURES | calls.IN_PLACE_FUNCTIONS)

    def read(self, body: list[_ast.stmt], filename: str) -> dict[_ast.stmt, list[str]]:
        """Takes in one module and the files beside it that it imports. Returns its dead rebindings of parameters."""
        imports: list[str] = []
        rebindings = self._read_module(body, filename, imports)
        self.computes_items |= any(module.startswith(_COPYING_MODULES) for module in imports)
        folder = filename[: filename.rfind("/") + 1]
        for module in [] if filename.startswith("<") else dict.fromkeys(imports):
            path = f"{folder}{module.replace('.', '/')}.py"
            for tree in functions.trees_of(path) if functions.is_unseen(path) else []:
                self._read_module(getattr(tree, "body", []), path, [])
        return rebindings

    def _read_module(self, body: list[_ast.stmt], filename: str, imports: list[str]) -> dict[_ast.stmt, list[str]]:
        rebindings = {}
        for statement in syntax.statements(body, nested=True):
            if isinstance(statement, _ast.ClassDef):
                self._read_class(statement)
            elif isinstance(statement, syntax.FUNCTIONS):
                effects = functions.note_function(statement, filename)
                rebindings.update(effects.rebindings)
                if effects.selects:
                    self.selecting_functions.add(statement.name)
                if effects.own_writes:
                    self.in_place_methods.add(statement.name)
                if effects.returns_nothing and effects.changes_argument:
                    self.procedures.add(statement.name)
            elif isinstance(statement, (_ast.Import, _ast.ImportFrom)):
                imports += [getattr(statement, "module", None) or alias.name for alias in statement.names]
        return rebindings

    def _read_class(self, cls: _ast.ClassDef) -> None:
        self.classes.add(cls.name)
        guarded = any(syntax.last_name(base) in self.guarded_classes for base in cls.bases)
        for statement in syntax.statements(cls.body):
            names = {t.id for t in syntax.targets(statement) if isinstance(t, _ast.Name)}
            self.class_values |= names
            value = getattr(statement, "value", None)
            if isinstance(value, _ast.Call):
                self.computed_attributes |= names
                guarded |= syntax.last_name(value) in ("property", "setter")
            if isinstance(statement, syntax.FUNCTIONS):
                self.computes_items |= statement.name in ("__getitem__", "__missing__")
                self.computes_any_attribute |= statement.name == "__getattr__"
                guarded |= "setter" in map(syntax.last_name, statement.decorator_list)
                if statement.decorator_list:
                    self.computed_attributes.add(statement.name)
        if guarded:
            self.guarded_classes.add(cls.name)

    def may_be_computed(self, node: _ast.expr) -> bool:
        """Whether the expression may give something other than an object that is stored."""
        while isinstance(node, (_ast.Attribute, _ast.Subscript)):
            if isinstance(node, _ast.Subscript):
                if self.computes_items or isinstance(node.slice, _ast.Slice):
                    return True
            elif self.computes_any_attribute or node.attr in self.computed_attributes:
                return True
            node = node.value
        stored = isinstance(node, _ast.Name) or syntax.last_name(node) in ("setdefault", "super", "type")
        return not stored

"""What the user's source defines. It decides which places inside functions are worth a hook."""

from __future__ import annotations

import _ast
import sys

from .. import file_paths, scope
from . import iterators, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .source_index import SourceFile, SourceIndex
    from .syntax import Function

# Indexing the objects of these modules can give a copy.
_COPYING_MODULES = ("numpy", "pandas", "shelve", "multiprocessing")
# These translate the bytecode of functions that are handed to them, and would not know what to do with a hook.
_COMPILING_MODULES = ("numba", "torch", "cupy", "taichi", "pony")


class Survey:
    """Grows with each piece of source, so that a later one knows the classes of the earlier."""

    def __init__(self, index: SourceIndex) -> None:
        self._index = index
        self.classes: set[str] = set()
        # Classes that have or inherit a setter.
        self.guarded_classes: set[str] = set()
        self.class_values: set[str] = set()
        self.computed_attributes: set[str] = set()
        self.computes_any_attribute = False
        self.computes_items = False
        self.imports_a_compiler = False
        self.selecting_functions: set[str] = set()
        self.in_place_methods = set(syntax.MUTATORS)
        # Functions that return nothing but None, and may work in place.
        self.procedures = set(syntax.PROCEDURES | syntax.IN_PLACE_FUNCTIONS)
        # Methods that some class gives a result. A caller cannot know which class it has, and so expects None too.
        self.methods_with_results: set[str] = set()
        self.removing_functions: set[str] = set()
        # For each function, the variables and attributes whose containers it writes to.
        self.changed_names: dict[str, set[str]] = {}
        # Variables and attributes that are somewhere given an iterator.
        self.iterator_names: set[str] = set()
        # For each function, the positions of the arguments that it may read to the end.
        self.read_parameters: dict[str, set[int]] = {}

    def read(self, file: SourceFile, body: list[_ast.stmt]) -> None:
        """Takes in a module, whose tree has no hooks yet, and the user's files that it imports."""
        statements = list(syntax.statements(body, nested=True))
        self._read_module(file, statements)
        imports = [statement for statement in statements if isinstance(statement, (_ast.Import, _ast.ImportFrom))]
        for path in dict.fromkeys(path for statement in imports for path in _imported_files(statement, file.filename)):
            imported = self._index.file(path)
            if not imported.is_surveyed:
                self._read_module(imported, list(syntax.statements(imported.body(), nested=True)))

    def may_be_compiled(self) -> bool:
        """Whether any function may be handed to a compiler, with no decorator to show it."""
        return self.imports_a_compiler or any(name in sys.modules for name in _COMPILING_MODULES)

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

    def _read_module(self, file: SourceFile, statements: list[_ast.stmt]) -> None:
        if file.is_surveyed:
            return
        file.is_surveyed = True
        for statement in statements:
            if isinstance(statement, _ast.ClassDef):
                self._read_class(statement)
            elif isinstance(statement, syntax.FUNCTIONS):
                self._read_function(file, statement)
            elif isinstance(statement, (_ast.Import, _ast.ImportFrom)):
                for alias in statement.names:
                    package = (getattr(statement, "module", None) or alias.name).partition(".")[0]
                    self.computes_items |= package in _COPYING_MODULES
                    self.imports_a_compiler |= package in _COMPILING_MODULES
            else:
                self._read_bindings(statement)

    def _read_function(self, file: SourceFile, function: Function) -> None:
        name, effects = function.name, file.effects_of(function)
        if effects.selects:
            self.selecting_functions.add(name)
        if effects.own_writes:
            self.in_place_methods.add(name)
        if (
            not effects.returns_nothing
            and name not in syntax.PROCEDURES
            and syntax.parameters(function)[:1] == ["self"]
        ):
            self.methods_with_results.add(name)
        if effects.returns_nothing and not name.startswith("__"):
            self.procedures.add(name)
        if name not in syntax.MUTATORS and not name.startswith("__"):
            self.changed_names.setdefault(name, set()).update(effects.changed_names)
            if effects.removes:
                self.removing_functions.add(name)
        # A call is matched by name alone, so it counts as a reader only where all functions of that name agree.
        self.read_parameters[name] = effects.read_parameters & self.read_parameters.get(name, effects.read_parameters)

    def _read_bindings(self, statement: _ast.stmt) -> None:
        bound = syntax.bindings(statement)
        if isinstance(statement, _ast.With):
            bound = [(item.optional_vars, item.context_expr) for item in statement.items]
        for target, value in bound:
            is_made = isinstance(value, _ast.Call) and syntax.last_name(value) in iterators.MAKERS
            if target is not None and (is_made or isinstance(value, _ast.GeneratorExp)):
                self.iterator_names.add(syntax.last_name(target))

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


def _imported_files(statement: _ast.Import | _ast.ImportFrom, importer: str) -> list[str]:
    """The user's own files that the statement may import, as far as they can be found without importing anything."""
    if importer.startswith("<"):
        return []
    folder = file_paths.folder_of(importer)
    modules = [alias.name for alias in statement.names]
    searched = [file_paths.join(entry, "") for entry in sys.path[:2] if type(entry) is str]
    folders = [folder, *(entry for entry in searched if scope.scope_of(f"{entry}__init__.py") == scope.OWN)]
    if isinstance(statement, _ast.ImportFrom):
        package = statement.module or ""
        modules = [package, *(f"{package}.{name}" for name in modules)]
        if statement.level:
            for _ in range(statement.level - 1):
                folder = file_paths.folder_of(folder)
            folders = [folder]
    stems = [file_paths.join(base, *module.split(".")) for base in dict.fromkeys(folders) for module in modules]
    paths = [path for stem in stems for path in (f"{stem}.py", file_paths.join(stem, "__init__.py"))]
    return [path for path in paths if file_paths.is_file(path)]

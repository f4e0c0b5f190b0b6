"""Has the user's own modules rewritten as they are imported.

It stands in for one method of Python's own loader, `SourceFileLoader.get_code`. So it also serves
`spec_from_file_location` and `runpy`, and `sys.meta_path`, `__loader__` and `__spec__` stay as they are. Code with
hooks is always compiled from source: no `.pyc` file is read or written for it.
"""

from __future__ import annotations

import _ast
import sys
from _frozen_importlib_external import SourceFileLoader, SourceLoader

from .. import raw, scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    # Edits a tree in place. Takes also its file's name, its source and its module's name.
    Rewrite = Callable[[_ast.Module, str, bytes, str], None]

# A larger file is generated, and rewriting it would take seconds.
LARGEST_SOURCE = 1 << 20
_PYTEST_REWRITER = "_pytest.assertion.rewrite"
_PYTEST_FUNCTIONS = ("_read_pyc", "_write_pyc", "rewrite_asserts")


class ImportHook:
    """A descriptor for `get_code`.

    The work is done when the method is looked up, and if it fails, the look-up gives Python's own method. So an error
    in the module is raised by Python itself, and no traceback has a frame of this class.
    """

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        self._replaced: Any = None
        self._pytest: PytestHook | None = None

    def install(self) -> None:
        self._replaced = vars(SourceFileLoader).get("get_code")
        SourceFileLoader.get_code = self  # type: ignore[assignment, method-assign]

    def remove(self) -> None:
        if self._pytest is not None:
            self._pytest.remove()
        if vars(SourceFileLoader).get("get_code") is not self:
            return
        if self._replaced is None:
            del SourceFileLoader.get_code
        else:
            SourceFileLoader.get_code = self._replaced  # type: ignore[method-assign]

    def __get__(self, loader: Any, cls: type | None = None) -> Any:
        try:
            self._notice_pytest()
            code = self._compile(loader)
        except Exception:
            code = None
        if code is None:
            return (self._replaced or SourceLoader.get_code).__get__(loader, cls)

        def get_code(fullname: str | None) -> CodeType | None:
            return code if fullname in (None, loader.name) else SourceLoader.get_code(loader, fullname or "")

        return get_code

    def _compile(self, loader: Any) -> CodeType | None:
        if loader is None or not _is_plain(type(loader)) or scope.scope_of(loader.path) != scope.OWN:
            return None
        source = loader.get_data(loader.path)
        if len(source) > LARGEST_SOURCE:
            return None
        tree: Any = compile(source, loader.path, "exec", _ast.PyCF_ONLY_AST, dont_inherit=True)
        self._rewrite(tree, loader.path, source, loader.name)
        code: CodeType = compile(tree, loader.path, "exec", dont_inherit=True)
        return code

    def _notice_pytest(self) -> None:
        """pytest imports many more modules between its rewriter and the first test file."""
        module = sys.modules.get(_PYTEST_REWRITER)
        if self._pytest is None and type(module) is raw.ModuleType:
            namespace = raw.module_dict(module)
            if all(name in namespace for name in _PYTEST_FUNCTIONS):
                self._pytest = PytestHook(namespace, self._rewrite)


def _is_plain(loader_class: type) -> bool:
    """A loader that reads or compiles source in its own way, as a type checker's does, is left to do so."""
    methods = ("source_to_code", "get_data")
    return all(raw.find_in_mro(loader_class, name) is raw.find_in_mro(SourceFileLoader, name) for name in methods)


class PytestHook:
    """pytest compiles test files itself. This adds the hooks before it rewrites the asserts, and skips its cache."""

    def __init__(self, namespace: dict[str, Any], rewrite: Rewrite) -> None:
        self._namespace = namespace
        self._rewrite = rewrite
        self._originals = {name: namespace[name] for name in _PYTEST_FUNCTIONS}
        namespace.update(_read_pyc=self._read_pyc, _write_pyc=self._write_pyc, rewrite_asserts=self._rewrite_asserts)

    def remove(self) -> None:
        self._namespace.update(self._originals)

    def _read_pyc(self, source: object, *arguments: object, **keywords: object) -> object:
        if scope.scope_of(str(source)) == scope.OWN:
            return None
        return self._originals["_read_pyc"](source, *arguments, **keywords)

    def _write_pyc(self, state: object, code: CodeType, *arguments: object, **keywords: object) -> object:
        if scope.scope_of(code.co_filename) == scope.OWN:
            return False
        return self._originals["_write_pyc"](state, code, *arguments, **keywords)

    def _rewrite_asserts(
        self, mod: _ast.Module, source: bytes, module_path: str | None = None, config: object = None
    ) -> None:
        """The parameters have pytest's names."""
        if module_path and scope.scope_of(module_path) == scope.OWN and len(source) <= LARGEST_SOURCE:
            self._rewrite(mod, module_path, source, _name_of_module_at(module_path))
        self._originals["rewrite_asserts"](mod, source, module_path, config)


def _name_of_module_at(path: str) -> str:
    """pytest does not tell its rewriter. The module is being imported, so it is listed already, and among the last."""
    for name, module in reversed([*sys.modules.items()]):
        file = raw.module_dict(module).get("__file__") if type(module) is raw.ModuleType else None
        if type(name) is str and type(file) is str and file == path:
            return name
    return ""

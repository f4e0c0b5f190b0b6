"""Where classes and functions come from: the user's own code or a library, and how to find them by name."""

from __future__ import annotations

import os
import sys

from . import file_paths, raw, scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STANDARD_FOLDER = os.path.dirname(os.__file__) + os.sep
# What these modules make on request, such as by `make_dataclass`, bears their name but is the caller's.
_CLASS_FACTORIES = ("types", "abc", "enum", "collections", "dataclasses")


def is_probe_file(filename: str) -> bool:
    return scope.scope_of(filename) == scope.PROBE


def is_library_file(filename: str) -> bool:
    return scope.scope_of(filename) != scope.OWN


def scope_of_module(module: Any) -> scope.Scope:
    """A module without Python source, such as one written in C, counts as part of the standard library."""
    filename = raw.text(raw.module_dict(module).get("__file__"))
    return scope.scope_of(filename) if filename.endswith(".py") else scope.STDLIB


def loaded_module(name: str) -> Any:
    """None if no module of that name has been imported."""
    module = sys.modules.get(name)
    return module if issubclass(type(module), raw.ModuleType) else None


def is_own_module(module: Any) -> bool:
    return scope_of_module(module) == scope.OWN


def is_library_module(name: str) -> bool:
    module = loaded_module(name)
    return name != "__main__" and module is not None and not is_own_module(module)


def claim_module(name: str) -> None:
    """Makes a loaded module the user's own, as it was in the program from which a snapshot came."""
    if is_library_module(name):
        scope.configure(files=[raw.text(raw.module_dict(loaded_module(name)).get("__file__"))])


def _is_standard_module(name: str) -> bool:
    module = loaded_module(name)
    return module is not None and scope_of_module(module) == scope.STDLIB


def is_library_class(cls: type) -> bool:
    module = raw.class_module(cls)
    if not raw.is_heap_type(cls):
        return True
    if module in _CLASS_FACTORIES and "__module__" in raw.class_dict(cls):
        return find_loaded(module, raw.class_qualname(cls)) is cls
    return is_library_module(module)


def find_in(namespace: Any, qualname: str) -> Any:
    """What a dotted name such as `Outer.Inner.method` stores, going through classes only. None if nothing."""
    first, *rest = qualname.split(".")
    found = namespace.get(first)
    for name in rest:
        found = raw.class_dict(found).get(name) if raw.is_class(found) else None
    return found if type(found) is property else raw.unwrapped(found)


def find_loaded(module_name: str, qualname: str) -> Any:
    module = loaded_module(module_name)
    return None if module is None else find_in(raw.module_dict(module), qualname)


def import_module(name: str) -> Any:
    __import__(name)
    return sys.modules[name]


def import_library(name: str) -> Any:
    return import_standard(name) if _is_standard_name(name.partition(".")[0]) else import_module(name)


def import_standard(name: str) -> Any:
    """A module of the standard library, even if a file of the user's has its name or that of one that it imports."""
    if _is_standard_module(name):
        return sys.modules[name]
    path = sys.path
    other_folders = [entry for entry in path if scope.scope_of(file_paths.join(raw.text(entry), "_")) != scope.STDLIB]
    loaded = {*sys.modules}
    shadows = {n: sys.modules.pop(n) for n in loaded if not _is_standard_module(n) and _is_standard_name(n)}
    sys.path = [folder for folder in path if folder not in other_folders]
    try:
        return import_module(name)
    finally:
        sys.path = path
        # The user's next import of such a name must still find the user's file.
        for added in sys.modules.keys() - loaded:
            if any(_holds_module(raw.text(folder), added) for folder in other_folders):
                del sys.modules[added]
        sys.modules.update(shadows)


def _is_standard_name(name: str) -> bool:
    return "." not in name and name != "__main__" and _holds_module(_STANDARD_FOLDER, name)


def _holds_module(folder: str, name: str) -> bool:
    stem = file_paths.join(folder, name)
    return file_paths.is_file(stem + ".py") or file_paths.is_file(f"{stem}/__init__.py")

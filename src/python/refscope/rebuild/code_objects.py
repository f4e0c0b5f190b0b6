"""Finds or makes the class, function or module that a record describes."""

from __future__ import annotations

from .. import origins, raw, sources
from ..shapes.base import CannotBuild
from ..shapes.classes import direct_bases
from .adoption import is_same_function
from .definitions import quietly
from .records import detail_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..messages import Record
    from ..shapes.base import Detail
    from .definitions import Definitions

_CONTAINERS = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset, "dict": dict}


def qualname_of(detail: Detail) -> str:
    return str(detail.get("qualname") or detail.get("name", ""))


def is_from_main(detail: Detail) -> bool:
    return detail.get("module", "") in ("", "__main__")


def import_named(detail: Detail, is_library: bool) -> Any:
    """What the module stores under the qualified name, or None."""
    load = origins.import_library if is_library else origins.import_module
    try:
        quietly(lambda: load(detail["module"]))
    except (Exception, SystemExit):
        return None
    return origins.find_loaded(detail["module"], qualname_of(detail))


def find_class(detail: Detail, definitions: Definitions, namespace: dict[str, Any]) -> type | None:
    """A class that exists already: one that running `code` has made, or one that can be imported."""
    state, qualname = detail.get("state", ""), qualname_of(detail)
    found = None
    if detail.get("bare"):
        found = origins.find_in(namespace, qualname)
        if raw.is_class(found) and not is_from_main(detail) and raw.class_module(found) != "__main__":
            found = None
    elif is_from_main(detail):
        found = definitions.made_by(state.partition(" ")[0], qualname)
    if not raw.is_class(found) and not is_from_main(detail):
        is_library = state == "library" or bool(detail.get("bare"))
        found = import_named(detail, is_library)
        if not is_library and raw.is_class(found):
            origins.claim_module(detail["module"])
    if not raw.is_class(found) and state == "library":
        found = _unnamed_class(detail.get("module", ""), qualname)
    return found if raw.is_class(found) else None


def _unnamed_class(module: str, qualname: str) -> type | None:
    """Such as `generator`, which no module holds."""
    pending: list[type] = [object]
    seen: set[int] = set()
    for cls in pending:
        if (raw.class_module(cls), raw.class_qualname(cls)) == (module, qualname):
            return cls
        subclasses: list[type] = type.__subclasses__(cls)
        unseen = [subclass for subclass in subclasses if id(subclass) not in seen]
        seen.update(map(id, unseen))
        pending += unseen
    return None


def empty_class(detail: Detail, metaclass: type, ancestors: list[type]) -> type:
    """A class with the right bases and storage, made without running the user's metaclass or `__init_subclass__`."""
    flags = detail.get("state", "").split()[1:]
    body = {"__module__": detail.get("module") or "__main__", "__qualname__": qualname_of(detail)}
    body["__doc__"] = detail.get("doc")
    if "slots" in flags:
        declared = [member["name"] for member in detail.get("members", ()) if member["role"] == "slot"]
        body["__slots__"] = (*declared, *(f"__{flag}__" for flag in ("dict", "weakref") if flag in flags))
    own = [base for base in ancestors if not origins.is_library_class(base)]
    hooks = [(base, hook) for base in own if (hook := raw.class_dict(base).get("__init_subclass__")) is not None]
    for base, _ in hooks:
        type.__delattr__(base, "__init_subclass__")
    try:
        made: type = type.__new__(metaclass, detail.get("name", ""), direct_bases(ancestors), body)
    finally:
        for base, hook in hooks:
            type.__setattr__(base, "__init_subclass__", hook)
    update_abstract_methods(made)
    # Its instances are made before it has its methods.
    vars(type)["__abstractmethods__"].__set__(made, frozenset())
    return made


def update_abstract_methods(cls: type) -> None:
    if issubclass(type(cls), origins.import_standard("abc").ABCMeta):
        origins.import_standard("_abc")._abc_init(cls)


def stand_in_class(detail: Detail, ancestors: list[Any], kind_of_instances: str) -> type:
    """Holds the attributes and contents of its instances. It keeps as many of its bases as will have it."""
    known = [*filter(raw.is_class, ancestors)]
    storage: list[Any] = [_CONTAINERS[kind_of_instances]] if kind_of_instances in _CONTAINERS else []
    if detail.get("fields"):
        known = [origins.import_standard("collections").namedtuple("Fields", detail["fields"], rename=True)]
    own = [base for base in known if not (origins.is_library_class(base) and raw.is_heap_type(base))]
    for bases in (known, own):
        try:
            return empty_class(detail, type, bases or storage)
        except Exception:
            continue
    return empty_class({"name": detail.get("name", "").replace("\0", "")}, type, storage)


def find_function(record: Record, definitions: Definitions) -> Any:
    """A function that exists already, or None."""
    detail = detail_of(record)
    if is_from_main(detail):
        origin = detail.get("state", "").partition(" ")[0]
        found = definitions.made_by(origin, qualname_of(detail))
    else:
        found = import_named(detail, bool(detail.get("leaf")))
    if type(found) is raw.FunctionType and not detail.get("leaf"):
        return found if is_same_function(record, found) else None
    return found if detail.get("leaf") else None


def new_function(detail: Detail, closure: Any, namespace: dict[str, Any]) -> Any:
    position, claimed_module, *_ = detail["state"].split("\n")
    code = sources.code_at(position)
    if position.startswith("@"):
        module = origins.import_module(detail["module"])
        code, namespace = _code_in_module(module, position, len(closure or ())), raw.module_dict(module)
    if code is None:
        raise CannotBuild
    function = raw.FunctionType(code, namespace, detail.get("name", ""), None, closure)
    function.__qualname__, function.__doc__ = qualname_of(detail), detail.get("doc")
    function.__module__ = claimed_module
    return function


def _code_in_module(module: Any, position: str, cell_count: int) -> Any:
    """The code of that name nearest to that line: the file may have been edited."""
    name, _, line = position.partition(" ")[2].rpartition(" ")[0].rpartition(" ")
    codes = sources.nested_codes([module.__spec__.loader.get_code(module.__spec__.name)])
    alike = [code for code in codes if code.co_name == name and len(code.co_freevars) == cell_count]
    return min(alike, key=lambda code: abs(code.co_firstlineno - int(line)), default=None)

"""Functions, methods, cells, and the descriptors and wrappers that hold functions."""

from __future__ import annotations

from _functools import partial  # type: ignore[import-not-found]

from .. import origins, raw, signatures, sources
from ..preview import preview
from . import leaves
from .base import CannotBuild, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .base import Detail

# The variable that each cell stands for, by `id`. A cell does not know that, but the function that leads to it does.
cell_names: dict[int, str] = {}
# Tells keyword-only defaults apart without their addresses, by `id`.
default_serials: dict[int, int] = {}
# What `functools.wraps` and its like copy onto a wrapper.
_COPIED = frozenset(("__module__", "__name__", "__qualname__", "__doc__", "__annotations__", "__type_params__"))
_MAX_DOC = 4000


def naming(name: str, qualname: str, module: str, doc: object) -> Detail:
    """The part of a detail that classes, functions and modules have in common."""
    cleaned = "" if doc is None else _without_margin(raw.text(doc)[:_MAX_DOC])
    return {"name": name, "qualname": "" if qualname == name else qualname, "module": module, "doc": cleaned}


def _without_margin(doc: str) -> str:
    first, *rest = doc.expandtabs().split("\n")
    margin = min((len(line) - len(line.lstrip()) for line in rest if line.strip()), default=0)
    return "\n".join([first, *(line[margin:] for line in rest)]).strip()


def home_module(function: Any) -> str:
    """The module whose globals a function uses; `functools.wraps` overwrites `__module__`."""
    return raw.text(dict.get(function.__globals__, "__name__"))


def is_leaf(function: Any) -> bool:
    """A library's closure is not a leaf: its cells hold what it wraps, and it cannot be imported."""
    module = home_module(function)
    if id(function) in leaves.opened or not origins.is_library_module(module):
        return False
    return function.__closure__ is None or origins.find_loaded(module, raw.text(function.__qualname__)) is function


def _default_word(default: object) -> str:
    if raw.is_value(default):
        return preview(default, 200)
    return f"object{default_serials.setdefault(id(default), len(default_serials))}"


def state_of(function: Any, module: str) -> str:
    """What tells one state of a function from another, besides its slots. `module` is its home module."""
    # A new keyword-only default changes the function, as a new positional one does.
    defaults = map(_default_word, signatures.keyword_defaults(function).values())
    return "\n".join([sources.position_of(function.__code__, module), raw.text(function.__module__), *defaults])


class Function(Shape):
    kind = "function"
    implied_class = raw.FunctionType

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        if is_leaf(obj) and not leaves.shows_attrs(obj):
            return []
        for name, cell in zip(obj.__code__.co_freevars, obj.__closure__ or ()):
            cell_names[id(cell)] = name
        return leaves.function_attrs(obj)

    def marks(self, obj: Any) -> object:
        names = raw.text(obj.__name__), raw.text(obj.__qualname__), raw.text(obj.__doc__)
        return names, obj.__code__, [*map(id, signatures.keyword_defaults(obj).values())]

    def detail(self, obj: Any) -> Detail:
        code, module = obj.__code__, home_module(obj)
        detail = naming(raw.text(obj.__name__), raw.text(obj.__qualname__), module, obj.__doc__)
        detail["signature"] = signatures.signature(obj)
        detail["state"] = state_of(obj, module)
        if is_leaf(obj):
            detail["leaf"] = True
        else:
            detail["uses"] = code.co_names
        if code.co_freevars:
            detail["facts"] = [("closure", ", ".join(code.co_freevars))]
        return detail

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        obj.__name__ = detail.get("name", "")
        obj.__qualname__ = detail.get("qualname") or obj.__name__
        if detail.get("leaf") and not attrs:
            return
        code = sources.code_at(detail.get("state", "").partition("\n")[0])
        if code is not None and code.co_freevars == obj.__code__.co_freevars:
            obj.__code__ = code
        if naming("", "", "", obj.__doc__)["doc"] != detail.get("doc", ""):
            obj.__doc__ = detail.get("doc")
        obj.__defaults__ = attrs.pop("__defaults__", None)
        obj.__kwdefaults__ = attrs.pop("__kwdefaults__", None)
        attrs.pop("__closure__", None)
        self.restore_attrs(obj, attrs)


class Builtin(Shape):
    """A function written in C, an unbound method of a built-in type, or one of its field descriptors."""

    kind = "function"

    def detail(self, obj: Any) -> Detail:
        name = raw.text(obj.__name__)
        owner = _receiver(obj) if type(obj) is raw.BuiltinType else obj.__objclass__
        if raw.is_class(owner):
            qualname, module = f"{raw.class_qualname(owner)}.{name}", raw.class_module(owner)
        else:
            qualname, module = name, raw.text(obj.__module__)
        detail = naming(name, qualname, module, obj.__doc__)
        label = f"<built-in function {qualname}>" if signatures.is_builtin_callable(obj) else f"<field {qualname}>"
        return {**detail, "signature": signatures.signature(obj), "label": label, "leaf": True}


def _receiver(builtin: Any) -> Any:
    receiver = builtin.__self__
    return None if issubclass(type(receiver), raw.ModuleType) else receiver


def is_bound_builtin(builtin: Any) -> bool:
    return _receiver(builtin) is not None and builtin.__name__ != "__new__"


class BoundBuiltin(Shape):
    """Such as `items.append`."""

    kind = "method"
    is_made_whole = True

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        return ["__self__", obj.__self__]

    def detail(self, obj: Any) -> Detail:
        receiver, name = obj.__self__, raw.text(obj.__name__)
        owner = receiver if raw.is_class(receiver) else type(receiver)
        detail = naming(name, f"{raw.class_qualname(owner)}.{name}", "", obj.__doc__)
        return {**detail, "signature": signatures.signature(obj)}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        receiver, name = attrs["__self__"], detail["name"]
        if raw.is_class(receiver) and type(raw.find_in_mro(receiver, name)) is raw.ClassMethodDescriptor:
            return raw.find_in_mro(receiver, name).__get__(None, receiver)
        for owner in raw.mro(type(receiver)):
            unbound: Any = raw.class_dict(owner).get(name)
            if type(unbound) is raw.MethodDescriptor or type(unbound) is raw.SlotWrapper:
                return unbound.__get__(receiver, type(receiver))
        raise CannotBuild


class Method(Shape):
    kind = "method"
    implied_class = raw.MethodType
    is_made_whole = True

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        return ["__self__", obj.__self__, "__func__", obj.__func__]

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return raw.MethodType(attrs["__func__"], attrs["__self__"])


class Cell(Shape):
    kind = "cell"
    implied_class = raw.CellType
    has_changing_content = True

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        try:
            return ["cell_contents", obj.cell_contents]
        except ValueError:
            return []

    def detail(self, obj: Any) -> Detail:
        return {"name": cell_names.get(id(obj), "")}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return raw.CellType()

    def restore_attrs(self, obj: Any, attrs: dict[str, Any]) -> None:
        if attrs:
            obj.cell_contents = attrs["cell_contents"]
        else:
            del obj.cell_contents


class _Wrapper(Shape):
    """Holds functions in fields that only its constructor can set."""

    storage: Any
    fields: Sequence[str]
    hidden = _COPIED

    def held(self, obj: Any) -> list[Any]:
        return [vars(self.storage)[name].__get__(obj) for name in self.fields]

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        held = [pair for pair in zip(self.fields, self.held(obj)) if pair[1] is not None]
        own = [pair for pair in raw.pairs(super().attrs(obj, namespace)) if raw.text(pair[0]) not in self.hidden]
        return [*raw.flatten(held + own)]

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        """Some need a function from the start. `restore` puts the right one in its place."""
        return self.storage.__new__(self.cls, print)

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        wanted = [attrs.pop(name, None) for name in self.fields]
        if not raw.identical(self.held(obj), wanted):
            self.hold(obj, wanted)
        if self.namespace_of:
            copied = raw.pairs(raw.entries(self.namespace_of(obj)))
            attrs = {**{name: value for name, value in copied if raw.text(name) in self.hidden}, **attrs}
        self.restore_attrs(obj, attrs)

    def hold(self, obj: Any, wanted: list[Any]) -> None:
        self.storage.__init__(obj, *wanted)


class Property(_Wrapper):
    kind = "property"
    storage = implied_class = property
    fields = ("fget", "fset", "fdel")

    def detail(self, obj: Any) -> Detail:
        return {"doc": naming("", "", "", vars(property)["__doc__"].__get__(obj))["doc"]}


class StaticMethod(_Wrapper):
    kind = "staticmethod"
    storage = implied_class = staticmethod
    fields = ("__func__",)


class ClassMethod(_Wrapper):
    kind = "classmethod"
    storage = implied_class = classmethod
    fields = ("__func__",)


class Partial(_Wrapper):
    storage = partial
    fields = ("func", "args", "keywords")
    hidden = frozenset()

    def hold(self, obj: Any, wanted: list[Any]) -> None:
        partial.__setstate__(obj, (*wanted, None))

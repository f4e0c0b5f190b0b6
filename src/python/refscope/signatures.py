"""Parameter lists and the description of class members. Importing `inspect` is slow, and it runs objects' code."""

from __future__ import annotations

from . import raw
from .preview import first_line, preview

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_VARARGS, _VARKEYWORDS = 4, 8
_MAX_WRAPPERS = 20
_BUILTIN_ROLES = {
    id(raw.MethodDescriptor): "method",
    id(raw.SlotWrapper): "method",
    id(raw.ClassMethodDescriptor): "class_method",
    id(raw.BuiltinType): "static_method",
    id(raw.MethodWrapper): "static_method",
}


def is_builtin_callable(obj: object) -> bool:
    return id(type(obj)) in _BUILTIN_ROLES


def signature(function: Any) -> str:
    """The parameters in parentheses, `self` included. A wrapper that forwards all it gets shows what it wraps."""
    if is_builtin_callable(function):
        return _builtin_signature(function)
    if type(function) is not raw.FunctionType:
        return ""
    for _ in range(_MAX_WRAPPERS):
        wrapped = dict.get(function.__dict__, "__wrapped__")
        if type(wrapped) is not raw.FunctionType or not function.__code__.co_flags & _VARARGS:
            break
        function = wrapped
    return f"({', '.join(_parameters(function))})"


def _parameters(function: Any) -> list[str]:
    code = function.__code__
    names, positional, end = code.co_varnames, code.co_argcount, code.co_argcount + code.co_kwonlyargcount
    parameters = [*names[:positional]]
    defaults = [] if function.__defaults__ is None else [*tuple.__iter__(function.__defaults__)]
    for index, default in zip(reversed(range(positional)), reversed(defaults)):
        parameters[index] += "=" + preview(default, 30)
    if code.co_posonlyargcount:
        parameters.insert(code.co_posonlyargcount, "/")
    rest = iter(names[end:])
    if code.co_flags & _VARARGS:
        parameters.append("*" + next(rest))
    elif code.co_kwonlyargcount:
        parameters.append("*")
    given = keyword_defaults(function)
    parameters += [f"{name}={preview(given[name], 30)}" if name in given else name for name in names[positional:end]]
    if code.co_flags & _VARKEYWORDS:
        parameters.append("**" + next(rest))
    return parameters


def keyword_defaults(function: Any) -> dict[str, object]:
    given = function.__kwdefaults__
    return {} if given is None else {raw.text(name): value for name, value in raw.pairs(raw.entries(given))}


def _builtin_signature(function: Any) -> str:
    written = raw.text(function.__text_signature__)
    if not written:
        return "(self, ...)" if type(function) is raw.MethodDescriptor else "(...)"
    for implicit in ("$module, /, ", "$module, /", "$module, ", "$module"):
        written = written.replace(implicit, "")
    return " ".join(written.replace("$", "").replace("<unrepresentable>", "...").split())


def describe_member(name: str, entry: Any) -> dict[str, str]:
    """A `DescribedMember` for one entry of a class."""
    role, source = _role(name, entry)
    member = {"name": name, "role": role}
    if type(source) is raw.FunctionType or is_builtin_callable(source):
        member["signature"] = signature(source)
    if source is not None:
        member["doc"] = first_line(source.__doc__)
    return member


def _role(name: str, entry: Any) -> tuple[str, Any]:
    """The role, and the built-in object whose `__doc__` describes the entry, if there is one."""
    kind = type(entry)
    if is_builtin_callable(entry):
        return _BUILTIN_ROLES[id(kind)], entry
    if kind is raw.FunctionType:
        return "method", entry
    if kind is staticmethod or kind is classmethod:
        inner = raw.unwrapped(entry)
        is_known = type(inner) is raw.FunctionType or is_builtin_callable(inner)
        return "static_method" if kind is staticmethod else "class_method", inner if is_known else None
    if kind is property or kind is raw.GetSetDescriptor or kind is raw.MemberDescriptor or is_tuple_field(entry):
        return "property", entry
    if entry is None and name.startswith("__"):
        return "disabled", None
    if raw.find_in_mro(kind, "__get__") is None:
        return "value", None
    stores = raw.find_in_mro(kind, "__set__") is not None or raw.find_in_mro(kind, "__delete__") is not None
    return "data_descriptor" if stores else "non_data_descriptor", None


def is_tuple_field(entry: object) -> bool:
    kind = type(entry)
    return raw.class_name(kind) == "_tuplegetter" and raw.class_module(kind) in ("collections", "_collections")

"""`wrong-call`: a call that should not be there, one that is missing, and `self` among the arguments."""

from __future__ import annotations

import _ast

from .. import raw
from ..watching import lookup, syntax
from . import operations
from .diagnosis import WRONG_CALL, Diagnosis, an_instance_of, identity_of
from .operands import UNKNOWN, Operand, class_operand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .failure import Failure
    from .site import Site

_FUNCTION_TYPES = ("method", "builtin_function_or_method", "builtin_method", "function")
_RECEIVER_NAMES = ("self", "cls", "this", "me", "mcs", "klass", "_")


def property_called(failure: Failure) -> Diagnosis | None:
    fields = failure.match(TypeError, *operations.CALLING.messages)
    if fields is None or not failure.is_direct:
        return None
    site = failure.site
    # What a property gives is not known, so it is blamed only if no other call of the line can be the one.
    callees = {call: site.value(call.func) for call in site.suspects(_ast.Call)}
    calls = [call for call, callee in callees.items() if callee.cls is None or callee.is_named(fields[0])]
    if len({site.text(call.func) for call in calls}) != 1 or not isinstance(calls[0].func, _ast.Attribute):
        return None
    call = calls[0]
    owner, name = site.values(call.func.value)[0], site.context(call).mangled(call.func.attr)
    if not _is_property(owner, name):
        return None
    return _property_diagnosis(site, call, owner, name, fields[0])


def _is_property(owner: Operand, name: str) -> bool:
    if owner.cls is None or raw.is_class(owner.value):
        return False
    kind = type(lookup.on_class(owner.cls, name))
    return issubclass(kind, property) or kind is raw.GetSetDescriptor or raw.class_name(kind) == "cached_property"


def _property_diagnosis(site: Site, call: Any, owner: Operand, name: str, type_name: str) -> Diagnosis:
    assert owner.cls is not None
    text, member = site.text(call.func), lookup.on_class(owner.cls, name)
    fix = f"Write `{text}` without brackets"
    if call.args and type(member) is property and member.fset is not None:
        fix = f"To set it, write `{text} = {site.text(call.args[0])}`"
    elif call.args or call.keywords:
        fix += ". A property takes no arguments: for those, make it a plain method"
    message = (
        f"`{raw.class_name(owner.cls)}.{name}` is a property, so `{text}` is already its value, of type `{type_name}`, "
        f"and the brackets call that value. {fix}."
    )
    return Diagnosis(WRONG_CALL, message, owner, class_operand(owner.cls))


def method_not_called(failure: Failure) -> Diagnosis | None:
    if not failure.is_direct:
        return None
    site = failure.site
    operand = _uncalled(failure)
    if operand is None or not operand.text:
        return None
    node = next((n for n in site.nodes(_ast.Name, _ast.Attribute) if site.text(n) == operand.text), None)
    if node is None:
        return None
    function = operand.value.__func__ if operand.cls is raw.MethodType else operand.value
    is_bound = operand.cls is raw.MethodType
    call = f"{operand.text}({'...' if _needs_arguments(function, is_bound) else ''})"
    fix = f"Call it: `{call}`"
    if any(site.text(item.value) == operand.text for item in site.nodes(_ast.Subscript)):
        fix = f"Call it, with round brackets: `{call}`"
    is_method = is_bound or (isinstance(node, _ast.Attribute) and not site.values(node.value)[0].is_a(raw.ModuleType))
    message = f"`{operand.text}` is the {'method' if is_method else 'function'} itself, not what it returns. {fix}."
    owners = site.values(node.value)[:1] if isinstance(node, _ast.Attribute) else []
    return Diagnosis(WRONG_CALL, message, *owners, operand)


def _uncalled(failure: Failure) -> Operand | None:
    """The function that stood where the failed operation needed a value."""
    site = failure.site
    failed = operations.failed_operation(failure)
    if failed is not None:
        return failed[1] if any(map(failed[1].is_named, _FUNCTION_TYPES)) else None
    fields = failure.match(AttributeError, "'{}' object has no attribute '{}'")
    if fields is not None:
        reads = [node for node in site.suspects(_ast.Attribute) if isinstance(node.ctx, _ast.Load)]
        nodes = [node.value for node in reads if node.attr == fields[1] and not node.attr.startswith("__")]
        # An attribute of a plain function may be one that a decorator was to set.
        # A bound method passes the look-up on to its function, which the message then names.
        type_names = ["method" if name == "function" else name for name in fields[:1] if name in _FUNCTION_TYPES]
    elif type(failure.error) is TypeError:
        nodes = _value_positions(site)
        is_subject = failure.message.replace('"', "'")
        type_names = [n for n in _FUNCTION_TYPES if f"'{n}'" in is_subject or is_subject.endswith(f"not {n}")]
        if failure.message.startswith(("unsupported format string passed to method", "must be real number")):
            type_names.append("method")
    else:
        return None
    found = {o.text: o for node in nodes for o in site.values(node) if any(map(o.is_named, type_names))}
    return next(iter(found.values())) if len(found) == 1 else None


def _value_positions(site: Site) -> list[Any]:
    """The operands of the line's operators, and the positional arguments of its built-in functions."""
    nodes = [statement.value for statement in site.nodes(_ast.AugAssign)]
    nodes += [field.value for field in site.nodes(_ast.FormattedValue) if field.format_spec is not None]
    nodes += [item.slice for item in site.suspects(_ast.Subscript)]
    for operator in site.suspects(_ast.BinOp, _ast.UnaryOp, _ast.Compare):
        nodes += [child for child in syntax.children(operator) if isinstance(child, _ast.expr)]
    for call in site.suspects(_ast.Call):
        if syntax.last_name(call) not in ("map", "filter", "reduce", "partial"):
            nodes += call.args
    return nodes


def _needs_arguments(function: Any, is_bound: bool) -> bool:
    if type(function) is raw.FunctionType:
        return bool(function.__code__.co_argcount - len(function.__defaults__ or ()) > int(is_bound))
    without_arguments = "copy items keys lower now pop read readlines split strip title upper values".split()
    return type(function) is not raw.BuiltinType or function.__name__ not in without_arguments


def no_instance(failure: Failure) -> Diagnosis | None:
    """A method was called through its class, and its `self` got nothing, or what was meant for the next parameter."""
    site: Site | None = failure.site
    fields = failure.match(TypeError, "{}() missing {} required positional argument")
    if fields is None:
        fields = failure.match(TypeError, "unbound method {}() needs an argument", "descriptor '{}' {} object ")
    if fields is not None and failure.is_direct:
        name = fields[0].rpartition(".")[2]
    elif _self_lacks_attribute(failure):
        name, site = failure.site.frame.f_code.co_name, failure.caller()
    else:
        return None
    if site is None:
        return None
    for call in site.suspects(_ast.Call):
        if isinstance(call.func, _ast.Attribute) and call.func.attr == name:
            owner = site.value(call.func.value)
            if _is_given_no_instance(site, call, owner):
                return _no_instance_diagnosis(site, call, owner)
    return None


def _self_lacks_attribute(failure: Failure) -> bool:
    fields = failure.match(AttributeError, "'{}' object has no attribute")
    code = failure.site.frame.f_code
    if fields is None or code.co_varnames[: min(code.co_argcount, 1)] != ("self",):
        return False
    return failure.site.variable("self").is_named(fields[0])


def _is_given_no_instance(site: Site, call: Any, owner: Operand) -> bool:
    is_class = raw.is_class(owner.value)
    name = call.func.attr
    member: Any = lookup.on_class(owner.value, name) if is_class else owner.own_attributes().get(name)
    if type(member) is raw.FunctionType:
        code = member.__code__
        if code.co_varnames[: min(code.co_argcount, 1)] != ("self",):
            return False
    elif type(member) is not raw.MethodDescriptor:
        return False
    if not call.args:
        return not any(word.arg in (None, "self") for word in call.keywords)
    first = site.value(call.args[0])
    wanted = owner.value if is_class else owner.cls
    return first.cls is not None and not any(base is wanted for base in raw.mro(first.cls))


def _no_instance_diagnosis(site: Site, call: Any, owner: Operand) -> Diagnosis:
    name = call.func.attr
    got = f"`{site.text(call.args[0])}` was taken as `self`" if call.args else "nothing was passed as `self`"
    if not raw.is_class(owner.value):
        message = (
            f"`{owner.text}.{name}` is a plain function stored on the instance, so {got}. Only a function on the class "
            f"becomes a method. Store it on the class, or bind it with `types.MethodType(function, {owner.text})`."
        )
        return Diagnosis(WRONG_CALL, message, owner)
    class_name = raw.class_name(owner.value)
    fix = f"Call it on an instance, as in `{class_name}(...).{name}(...)`"
    current = site.variable("self")
    if current.cls is not None and any(base is owner.value for base in raw.mro(current.cls)):
        fix = f"Write `{'super()' if name == site.frame.f_code.co_name else 'self'}.{name}(...)`"
    elif owner.text.rpartition(".")[2] != class_name:
        fix = f"Give `{owner.text}` an instance: `{class_name}(...)`, with the brackets"
    return Diagnosis(WRONG_CALL, f"{identity_of(owner)}, not an instance, so in `{name}` {got}. {fix}.", owner)


def self_counted(failure: Failure) -> Diagnosis | None:
    """A method got one argument more than it takes, and the instance is that one."""
    counts = failure.match(TypeError, "{}() takes {} positional argument{} but {} ")
    repeated = failure.match(TypeError, "{}() got multiple values for argument '{}'")
    fields = counts or repeated
    if fields is None or not failure.is_direct:
        return None
    site = failure.site
    for call in site.suspects(_ast.Call):
        # A built-in such as `map` makes the call itself, perhaps only when an outer one asks for the elements.
        for node in syntax.walk(call):
            if not isinstance(node, (_ast.Name, _ast.Attribute)) or not site.runs(node):
                continue
            method = _as_method(site.values(node)[0], is_called=node is call.func)
            if method is None or not _is_named(method.__func__, fields[0]):
                continue
            code = method.__func__.__code__
            parameters = code.co_varnames[: code.co_argcount]
            is_one_over = counts is not None and counts[3] == str(len(parameters) + 1)
            is_first_repeated = repeated is not None and parameters[:1] == (repeated[1],)
            if is_one_over or is_first_repeated or (repeated is not None and _passes_receiver(site, call)):
                return _count_diagnosis(site, call, node, method)
    return None


def _as_method(operand: Operand, is_called: bool) -> Any:
    """The bound method of Python code that calling the operand runs, or None."""
    value = operand.value
    if operand.cls is raw.MethodType:
        return value if type(value.__func__) is raw.FunctionType else None
    if operand.cls is None or not is_called:
        return None
    function = lookup.on_class(value, "__init__") if raw.is_class(value) else lookup.on_class(operand.cls, "__call__")
    return raw.MethodType(function, UNKNOWN) if type(function) is raw.FunctionType else None


def _is_named(function: Any, name: str) -> bool:
    """Python's message has the qualified name from 3.10 on."""
    return name in (function.__qualname__, function.__code__.co_name)


def _passes_receiver(site: Site, call: Any) -> bool:
    """Whether the call is such as `self.save(self)` or `super().save(self)`."""
    if not call.args or not isinstance(call.func, _ast.Attribute):
        return False
    receiver = site.text(call.func.value)
    return site.text(call.args[0]) == ("self" if receiver == "super()" else receiver)


def _count_diagnosis(site: Site, call: Any, node: Any, method: Any) -> Diagnosis:
    code = method.__func__.__code__
    parameters = code.co_varnames[: code.co_argcount]
    text, callee = site.text(node), site.values(node)[0]
    owner = site.values(node.value)[0] if isinstance(node, _ast.Attribute) and callee.cls is raw.MethodType else callee
    if raw.is_class(callee.value):
        receiver = "the new instance"
    elif raw.is_class(method.__self__):
        receiver = f"the class `{raw.class_name(method.__self__)}`"
    elif owner.cls is not None and owner.cls is not raw.MethodType and owner.text != "super()":
        receiver = f"`{owner.text}`, {an_instance_of(owner.cls)},"
    else:
        receiver = "the instance"
    signature = f"{code.co_name}({', '.join(parameters)})"
    start = f"`{text}` passes {receiver} as the first argument of `{signature}`, and Python counts that one too"
    first = "cls" if raw.is_class(method.__self__) else "self"
    if not parameters or parameters[0] not in _RECEIVER_NAMES:
        fix = f"Add `{first}` as its first parameter"
        if code.co_name != "__init__" and first == "self":
            fix += ", or mark it `@staticmethod`"
    elif node is call.func and _passes_receiver(site, call):
        fix = f"Do not pass `{site.text(call.args[0])}` again"
    else:
        left = len(parameters) - 1
        takes = "no other argument" if left == 0 else f"only {left} more"
        passer = "Pass one fewer" if node is call.func else "Wrap it in a lambda that passes one fewer"
        fix = f"So it takes {takes}. {passer}, or add a parameter to `{code.co_name}`"
    return Diagnosis(WRONG_CALL, f"{start}. {fix}.", owner, *([class_operand(owner.cls)] if owner.cls else []))

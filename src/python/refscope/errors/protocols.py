"""`missing-protocol`: an operation needs a method that the class lacks."""

from __future__ import annotations

import _ast
import builtins

from .. import raw
from ..watching import lookup, syntax
from . import operations
from .diagnosis import MISSING_PROTOCOL, Diagnosis, an_instance_of, identity_of
from .operands import UNKNOWN, Operand, class_operand, is_own_class, own_class_named, provides

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .failure import Failure
    from .operations import Operation
    from .site import Site

# The method that each comparison tries on its left side, and then on its right.
_COMPARISONS = {
    "<": ("__lt__", "__gt__"),
    "<=": ("__le__", "__ge__"),
    ">": ("__gt__", "__lt__"),
    ">=": ("__ge__", "__le__"),
}
_IMMUTABLE_TWINS = {"list": "tuple({})", "set": "frozenset({})", "dict": "tuple({}.items())", "bytearray": "bytes({})"}
_MOST_ATTRIBUTES = 4


def missing_method(failure: Failure) -> Diagnosis | None:
    failed = operations.failed_operation(failure)
    if failed is None:
        return _not_ordered(failure)
    operation, operand = failed
    assert operand.cls is not None
    lacking = [method for method in operation.methods if not _has(operand, method)]
    if not lacking or _is_explained_elsewhere(failure.site, operation):
        return None
    if raw.is_class(operand.value):
        message = _class_for_instance(operation, operand)
    elif operand.cls is property:
        message = (
            f"`{operand.text}` is a property read through its class, which gives the property itself and not a value. "
            "Read it through an instance."
        )
    else:
        joint = " or " if operation is operations.SEARCHING else " and "
        needs = joint.join(f"`{method}`" for method in lacking)
        message = (
            f"{identity_of(operand)}. {operation.name} needs {needs}, {_why_lacking(operand.cls, lacking[0])}. "
            f"{_fix(failure.site, operation, operand, lacking)}."
        )
    return Diagnosis(MISSING_PROTOCOL, message, operand, class_operand(operand.cls))


def _has(operand: Operand, method: str) -> bool:
    assert operand.cls is not None
    return provides(operand.cls, method) or (method == "keys" and method in operand.own_attributes())


def _is_explained_elsewhere(site: Site, operation: Operation) -> bool:
    """`t[0] += x` may have changed the element before it raised, which is `raised-but-changed`."""
    targets = [site.value(statement.target) for statement in site.nodes(_ast.AugAssign)]
    may_have_changed = any(not target.is_a(int, float, str, bytes, tuple) for target in targets)
    return operation is operations.WRITING and may_have_changed


def _class_for_instance(operation: Operation, operand: Operand) -> str:
    name = raw.class_name(operand.value)
    method = operation.methods[0]
    if provides(operand.value, method):
        why = f"Its `{method}` serves its instances; for the class, Python looks on the metaclass"
        fix = f"Use an instance, as `{name}(...)` makes"
    else:
        why = f"{operation.name} on a class needs `{method}` on its metaclass"
        fix = f"Define `{method}` in `{name}` and use an instance, as `{name}(...)` makes"
        if not is_own_class(operand.value):
            fix = f"To call it, write `{operand.text}(...)` with round brackets"
    return f"{identity_of(operand)}, not an instance. {why}. {fix}."


def _why_lacking(cls: type, method: str) -> str:
    owner = lookup.definer(cls, method)
    name = "None" if cls is type(None) else f"`{raw.class_name(cls)}`"
    if owner is None or owner is object:
        return f"which {name} does not have"
    if not raw.is_heap_type(owner):
        return f"which {an_instance_of(owner)} does not have because it can change"
    if method == "__hash__" and "__eq__" in raw.class_dict(owner):
        cause = "`@dataclass` gave it `__eq__`" if _is_dataclass(owner) else "it defines `__eq__`"
        return f"which Python removed from `{raw.class_name(owner)}` because {cause}"
    return f"which `{raw.class_name(owner)}` sets to None"


def _is_dataclass(cls: type) -> bool:
    return "__dataclass_fields__" in raw.class_dict(cls)


def _fix(site: Site, operation: Operation, operand: Operand, lacking: list[str]) -> str:
    assert operand.cls is not None
    if operand.cls is type(None):
        return "Look at where it got None: a function that ends without `return` gives that"
    if lacking[0] in operand.own_attributes():
        return f"The instance's own `{lacking[0]}` does not count, since Python looks on the class. Define it there"
    name = raw.class_name(operand.cls)
    define = f"define {' and '.join(f'`{method}`' for method in lacking)} in `{name}`"
    if operation is operations.SEARCHING:
        define = f"define one of them in `{name}`"
    specific = _specific_fix(site, operation, operand) if operand.text else ""
    if operation is operations.HASHING and is_own_class(operand.cls):
        if _is_dataclass(operand.cls):
            return "Write `@dataclass(frozen=True)`, or `eq=False` to compare by identity"
        if not operand.is_a(list, dict, set):
            return f"Define `__hash__` in `{name}` from the fields that `__eq__` compares, and do not change those"
    if not is_own_class(operand.cls):
        return specific or "Check that it is the object that you meant"
    return f"{specific}, or {define}" if specific else define[0].upper() + define[1:]


def _specific_fix(site: Site, operation: Operation, operand: Operand) -> str:
    """What was probably meant, as the start of a sentence. Empty if the objects do not show it."""
    assert operand.cls is not None
    text = operand.text
    if operation is operations.CALLING:
        return _calling_fix(site, operand)
    if operation is operations.HASHING:
        twins = [twin for name, twin in _IMMUTABLE_TWINS.items() if operand.is_a(vars(builtins)[name])]
        return f"Use a value that cannot change, such as `{twins[0].format(text)}`" if twins else ""
    if operation in (operations.READING, operations.WRITING, operations.DELETING):
        fix = _item_fix(site, operation, operand)
        if fix:
            return fix
    if operation is operations.NEXT and provides(operand.cls, "__iter__"):
        return f"Make an iterator first, with `iter({text})`"
    if operation in (operations.LENGTH, operations.READING) and provides(operand.cls, "__iter__"):
        return f"Put its elements in a list first, with `list({text})`"
    if operation is operations.ITERATING and operand.cls is int:
        return f"To count up to it, write `range({text})`; for it alone, `[{text}]`"
    return _attribute_fix(operation, operand)


def _item_fix(site: Site, operation: Operation, operand: Operand) -> str:
    for node in site.nodes(_ast.Subscript):
        key = site.value(node.slice).value
        if site.text(node.value) == operand.text and type(key) is str and operand.has_attribute(key):
            if isinstance(node.slice, _ast.Constant):
                return f"`{key}` is an attribute of it, not an item: write `{operand.text}.{key}`"
            function = {operations.READING: "getattr", operations.WRITING: "setattr"}.get(operation, "delattr")
            return f"`{key}` is an attribute of it, not an item: use `{function}` with `{site.text(node.slice)}`"
    if operation is not operations.READING and operand.is_a(tuple, str, bytes):
        return f"It cannot be changed: build a new one, or work on `list({operand.text})`"
    return ""


def _calling_fix(site: Site, operand: Operand) -> str:
    assert operand.cls is not None
    text = operand.text
    if text in vars(builtins) and vars(builtins)[text] is not operand.value:
        return f"This variable hides the built-in `{text}`: give it another name"
    for call in site.suspects(_ast.Call):
        if isinstance(call.func, _ast.Attribute) and site.text(call.func) == text:
            owner, name = site.value(call.func.value), call.func.attr
            if owner.cls is not None and type(lookup.on_class(owner.cls, name)) is raw.FunctionType:
                method = f"{raw.class_name(owner.cls)}.{name}"
                return f"The instance's attribute `{name}` hides the method `{method}`: rename one of them"
        if site.text(call.func) == text and not call.args and not call.keywords and not operand.is_a(raw.ModuleType):
            return f"For its value, write `{text}` without brackets"
    last_name = text.rpartition(".")[2]
    if operand.is_a(raw.ModuleType) and callable(operand.attribute(last_name).value):
        return f"Call what is inside it: `{text}.{last_name}(...)`"
    return f"For an element, write `{text}[...]` with square brackets" if provides(operand.cls, "__getitem__") else ""


def _attribute_fix(operation: Operation, operand: Operand) -> str:
    """Points at the attributes of an instance of the user's, if they would do in its place."""
    assert operand.cls is not None
    attributes = operand.own_attributes() if is_own_class(operand.cls) else {}
    if operation is operations.DOUBLE_STAR and attributes:
        return f"For its attributes, write `**vars({operand.text})`"
    able = [
        name
        for name, value in attributes.items()
        if not raw.is_value(value) and provides(type(value), operation.methods[-1])
    ]
    if len(able) == 1 and not able[0].startswith("_"):
        return f"Use `{operand.text}.{able[0]}` if that is what you meant"
    if operation is operations.UNPACKING and 1 < len(attributes) <= _MOST_ATTRIBUTES:
        return f"Name the parts, as in `{', '.join(f'{operand.text}.{name}' for name in attributes)}`"
    return ""


def _not_ordered(failure: Failure) -> Diagnosis | None:
    fields = failure.match(TypeError, "'{}' not supported between instances of '{}' and '{}'")
    if fields is None or fields[0] not in _COMPARISONS:
        return None
    symbol, *type_names = fields
    candidates = operations.ordered(failure.site)
    for type_name, method in zip(type_names, _COMPARISONS[symbol]):
        operand = next((o for o in candidates if o.is_named(type_name) and o.text), None)
        operand = operand or Operand(cls=dict if type_name == "dict" else own_class_named(type_name))
        cls = operand.cls
        # A dict has the methods, but they always decline.
        are_dicts = cls is dict and type_names == ["dict", "dict"]
        if cls is None or not (are_dicts or (is_own_class(cls) and not provides(cls, method))):
            continue
        start = f"{identity_of(operand)}. " if operand.text else ""
        if are_dicts:
            message = f"{start}Dicts have no order. Compare one of their values, as `key=lambda d: d[...]` does."
        else:
            why = f"Ordering with `{symbol}` needs `{method}`, which `{raw.class_name(cls)}` does not have"
            message = f"{start}{why}. {_ordering_fix(cls, method)}."
        return Diagnosis(MISSING_PROTOCOL, message, operand, class_operand(cls))
    return None


def _ordering_fix(cls: type, method: str) -> str:
    others = [other for other, _ in _COMPARISONS.values() if provides(cls, other)]
    if others:
        return f"Python does not derive it from `{others[0]}`: define it too, or use `@functools.total_ordering`"
    define = "write `@dataclass(order=True)`" if _is_dataclass(cls) else f"define `{method}`"
    return f"Compare an attribute, as `key=` does for sorting, or {define}"


def iteration_not_ended(failure: Failure) -> Diagnosis | None:
    """A class without `__iter__` is iterated by `__getitem__`, with 0, 1, 2 and so on, until IndexError."""
    if issubclass(type(failure.error), (IndexError, RecursionError, MemoryError)):
        return None
    for site, callee in failure.calls_of("__getitem__"):
        code = callee.f_code
        arguments = [callee.f_locals.get(name, UNKNOWN) for name in code.co_varnames[: code.co_argcount]]
        if not arguments or arguments[0] is UNKNOWN or lookup.definer(type(arguments[0]), "__iter__") is not None:
            continue
        cls = type(arguments[0])
        iterated = [o for o in operations.all_iterated(site) if o.cls is cls or o.cls is None]
        if not iterated or _may_ask_for_item(site, cls):
            continue
        text = next((operand.text for operand in iterated if operand.cls is cls), "")
        path = next((operand.path for operand in iterated if operand.value is arguments[0]), "")
        name, raised = raw.class_name(cls), raw.class_name(type(failure.error))
        index = f" at {arguments[1]}" if len(arguments) > 1 and type(arguments[1]) is int else ""
        message = (
            f"`{name}` has no `__iter__`, so Python went through {f'`{text}`' if text else 'it'} by calling "
            f"`__getitem__` with 0, 1, 2 and so on. Only IndexError ends that, and it raised {raised}{index}. "
            f"Define `__iter__` in `{name}`, or raise IndexError past the end."
        )
        return Diagnosis(MISSING_PROTOCOL, message, Operand(text, arguments[0], path=path), class_operand(cls))
    return None


def _may_ask_for_item(site: Site, cls: type) -> bool:
    """Whether the line may have reached `__getitem__` in another way than by iterating."""
    owners = [site.value(node.value) for node in operations.subscripts(site, _ast.Load)]
    names = {syntax.last_name(node) for node in site.nodes(_ast.Attribute, _ast.Name)}
    reads_as_mapping = provides(cls, "keys") and bool(names & {"dict", "update"} or operations.DOUBLE_STAR.find(site))
    is_indirect = bool(names & {"__getitem__", "getitem", "itemgetter", "format", "format_map", "reversed"})
    return reads_as_mapping or is_indirect or any(owner.cls is cls or owner.cls is None for owner in owners)

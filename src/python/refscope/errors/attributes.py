"""`missing-attribute`: an attribute is not there, and the objects show what was meant."""

from __future__ import annotations

import _ast

from .. import raw
from ..watching import lookup, syntax
from .diagnosis import MISSING_ATTRIBUTE, Diagnosis, an_instance_of, identity_of
from .operands import UNKNOWN, Operand, class_operand, is_own_class, own_class_named, within
from .source_tree import SourceTree, mangled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .failure import Failure
    from .site import Site

_CAN_BE_SUBCLASSED = 1 << 10


class _Access:
    """The `owner.name` that failed. `name` is as Python looked it up, and so mangled."""

    def __init__(self, site: Site, node: Any, owner: Operand, name: str) -> None:
        assert owner.cls is not None
        self.site = site
        self.node = node
        self.owner = owner
        self.name = name
        self.is_on_class = raw.is_class(owner.value)
        # The class whose code says which attributes there should be.
        self.cls: type = owner.value if self.is_on_class else owner.cls

    def diagnosis(self, message: str, *others: Operand) -> Diagnosis:
        return Diagnosis(MISSING_ATTRIBUTE, message, self.owner, *others, class_operand(self.cls))


def _find_access(failure: Failure, type_name: str, name: str, context: type) -> _Access | None:
    site = failure.site
    if not failure.is_direct:
        return None
    nodes = [node for node in site.suspects(_ast.Attribute) if isinstance(node.ctx, context)]
    nodes += [s.target for s in site.nodes(_ast.AugAssign) if isinstance(s.target, _ast.Attribute)]
    nodes = [node for node in nodes if site.context(node).mangled(node.attr) == name]
    on_class = not failure.message.startswith("'")

    def fits(owner: Operand) -> bool:
        if on_class:
            is_named = raw.is_class(owner.value) and raw.class_name(owner.value) == type_name.rpartition(".")[2]
        else:
            is_named = owner.is_named(type_name)
        return is_named and (context is _ast.Store or not owner.has_attribute(name))

    kept = failure.attribute_owner() if context is _ast.Load else []
    found = [(node, owner) for node in nodes for owner in site.values(node.value) if fits(owner)]
    found = [(node, owner) for node, owner in found if not kept or owner.value is kept[0]]
    if found and (len({owner.text for _, owner in found}) == 1 or not site.has_branches()):
        return _Access(site, *found[0], name)
    if len(nodes) != 1:
        return None
    text = site.text(nodes[0].value)
    known = site.value(nodes[0].value).cls or own_class_named(type_name)
    owner = Operand(text, kept[0]) if kept else Operand(text, cls=known)
    return _Access(site, nodes[0], owner, name) if fits(owner) else None


def closed_type(failure: Failure) -> Diagnosis | None:
    """An attribute was assigned to a built-in type, or to an instance that has no `__dict__`."""
    on_type = failure.match(
        TypeError,
        "can't set attributes of built-in/extension type '{}'",
        "cannot set '{}' attribute of immutable type '{}'",
    )
    on_instance = failure.match(
        AttributeError, "'{}' object has no attribute '{}'", "'{}' object attribute '{}' is read-only"
    )
    site = failure.site
    if on_type is not None:
        stores = [node for node in site.suspects(_ast.Attribute) if isinstance(node.ctx, _ast.Store)]
        access = _find_access(failure, on_type[-1], stores[0].attr, _ast.Store) if stores else None
    elif on_instance is not None and not site.nodes(_ast.AugAssign) and not _reads(site, on_instance[1]):
        access = _find_access(failure, on_instance[0], on_instance[1], _ast.Store)
    else:
        return None
    if access is None:
        return None
    name, text, class_name = access.node.attr, access.owner.text, raw.class_name(access.cls)
    if access.is_on_class:
        return access.diagnosis(
            f"`{class_name}` is a built-in type, and those are closed to new attributes. "
            f"Define `{name}` in a subclass of `{class_name}`, or as a plain function."
        )
    if raw.type_field(access.cls, "__dictoffset__") or access.cls is type(None):
        return None
    if is_own_class(access.cls):
        if access.owner.is_a(tuple) or access.owner.has_attribute(access.name):
            return None
        return access.diagnosis(
            f"{identity_of(access.owner)}, whose class has `__slots__`, so it takes no attribute that is not listed "
            f"there. Add `{name}` to `__slots__`."
        )
    fix = f"Use an instance of a subclass of `{class_name}`, or keep `{name}` beside it"
    if access.owner.is_a(dict):
        fix = f"For an entry, write `{text}[{name!r}] = ...`"
    elif access.cls is object:
        fix = "Use `types.SimpleNamespace()`, or a class of your own"
    elif access.cls is raw.MethodType:
        fix = f"Set it on the function, `{text}.__func__`, which all instances share, or on the instance"
    elif not raw.type_field(access.cls, "__flags__") & _CAN_BE_SUBCLASSED:
        fix = f"Keep `{name}` beside it"
    if _holders_among_elements(access):
        fix = f"Its elements have `{name}`: set it on each, in a loop over `{text}`"
    return access.diagnosis(
        f"{identity_of(access.owner)}, and instances of that built-in type are closed to new attributes. {fix}."
    )


def _reads(site: Site, name: str) -> bool:
    return any(node.attr == name and isinstance(node.ctx, _ast.Load) for node in site.suspects(_ast.Attribute))


def missing(failure: Failure) -> Diagnosis | None:
    fields = failure.match(
        AttributeError, "'{}' object has no attribute '{}'", "type object '{}' has no attribute '{}'"
    )
    access = None if fields is None else _find_access(failure, fields[0], fields[1], _ast.Load)
    if access is None:
        return None
    for rule in (_mangled, _variable_ignored, _key, _on_instances_only, _on_elements, _never_stored, _on_another):
        diagnosis = rule(access)
        if diagnosis is not None:
            return diagnosis
    return None


def _mangled(access: _Access) -> Diagnosis | None:
    written, owner = access.node.attr, access.owner
    if not written.startswith("__") or written.endswith("__"):
        return None
    names = [*owner.own_attributes(), *(name for base in raw.mro(access.cls) for name in raw.class_dict(base))]
    for base in raw.mro(access.cls):
        stored = mangled(raw.class_name(base), written)
        if stored != access.name and stored in names and owner.has_attribute(stored):
            here = f", and here it became `{access.name}`" if access.name != written else ""
            return access.diagnosis(
                f"Inside `class {raw.class_name(base)}`, Python renames `{written}` to `{stored}`{here}. "
                f"`{owner.text}` has it under that name. Call it `{written[1:]}`, with one underscore, to use it "
                "outside that class."
            )
    if access.name != written and owner.has_attribute(written):
        return access.diagnosis(
            f"Inside a class, Python renames `{written}` to `{access.name}`, but `{owner.text}` has it as `{written}`. "
            f"Call it `{written[1:]}`, with one underscore."
        )
    return None


def _variable_ignored(access: _Access) -> Diagnosis | None:
    """`x.name` was written where the value of the variable `name` was meant."""
    site, name, owner = access.site, access.node.attr, access.owner
    function = site.context(access.node).function
    is_parameter = function is not None and name in syntax.parameters(function)
    variable = next((operand for operand in site.visible() if operand.text == name), Operand())
    if not is_parameter:
        variable = site.variable(name)
    names_attribute = type(variable.value) is str and owner.has_attribute(variable.value)
    is_unread = is_parameter and not _is_read(function, name)
    is_called = any(call.func is access.node for call in site.nodes(_ast.Call))
    if names_attribute:
        fix = f"Write `getattr({owner.text}, {name})`, which reads `{owner.text}.{variable.value}`"
    elif is_unread and is_called and variable.cls is raw.MethodType:
        fix = f"It is bound already, so call it as it is: `{name}(...)`"
    elif is_unread and is_called and callable(variable.value):
        fix = f"Call the function that was passed: `{name}({owner.text})`"
    elif is_unread and owner.text != "self":
        fix = f"If it holds an attribute's name, write `getattr({owner.text}, {name})`"
    elif is_unread:
        fix = f"Write `{name}` alone, or store it first with `self.{name} = {name}`"
    else:
        return None
    unused = f"The parameter `{name}` of `{function.name}`" if is_parameter else f"The variable `{name}`"
    return access.diagnosis(
        f"`{owner.text}.{name}` looks for an attribute that is spelled `{name}`, and `{raw.class_name(access.cls)}` "
        f"has none. {unused} plays no part in that. {fix}.",
        variable,
    )


def _is_read(function: Any, name: str) -> bool:
    names = [node for node in syntax.walk(*function.body) if isinstance(node, _ast.Name)]
    return any(node.id == name and isinstance(node.ctx, _ast.Load) for node in names)


def _key(access: _Access) -> Diagnosis | None:
    owner, name = access.owner, access.node.attr
    if owner.value is UNKNOWN or not owner.is_a(dict):
        return None
    if not any(type(key) is str and key == name for key in dict.keys(owner.value)):
        return None
    return access.diagnosis(
        f"{identity_of(owner)}, and `{name}` is one of its keys, not an attribute. Write `{owner.text}[{name!r}]`."
    )


def _holders_among_elements(access: _Access) -> list[Operand]:
    """The elements, or a dict's values, if all of them have the attribute."""
    owner = access.owner
    held = owner.dict_values() if owner.is_a(dict) else owner.elements()
    # That the rows of a table have `append` does not show that it was meant for them.
    are_containers = any(element.is_a(list, dict, set, tuple) and not _is_users(element) for element in held)
    return held if not are_containers and all(element.has_attribute(access.name) for element in held) else []


def _is_users(operand: Operand) -> bool:
    return operand.cls is not None and is_own_class(operand.cls)


def _on_elements(access: _Access) -> Diagnosis | None:
    holders = _holders_among_elements(access)
    if not holders:
        return None
    owner, name = access.owner, access.node.attr
    noun, source = ("values", f"{owner.text}.values()") if owner.is_a(dict) else ("elements", owner.text)
    call = "(...)" if any(node.func is access.node for node in access.site.nodes(_ast.Call)) else ""
    one = f"Pick one, as in `{holders[0].text}.{name}{call}`, or go" if holders[0].text else "Go"
    return access.diagnosis(
        f"{identity_of(owner)}, which has no `{name}`, but its {noun} have. "
        f"{one} through them: `[each.{name}{call} for each in {source}]`.",
        holders[0],
    )


def _methods(cls: type) -> list[tuple[type, Any]]:
    """The `def` of each plain method of the user's classes along the MRO, with its class."""
    found = []
    trees: dict[str, SourceTree] = {}
    for base in filter(is_own_class, raw.mro(cls)):
        for member in raw.class_dict(base).values():
            if type(member) is raw.FunctionType:
                filename = member.__code__.co_filename
                if filename not in trees:
                    trees[filename] = SourceTree(filename)
                found.append((base, trees[filename].definition_of(member.__code__)))
    return [(base, method) for base, method in found if method is not None and syntax.parameters(method)]


def _setters(cls: type, name: str) -> list[tuple[type, Any]]:
    """The methods that assign to that attribute of their instance."""

    def sets(base: type, method: Any) -> bool:
        return any(
            isinstance(node, _ast.Attribute)
            and isinstance(node.ctx, _ast.Store)
            and mangled(raw.class_name(base), node.attr) == name
            and syntax.is_name(node.value, syntax.parameters(method)[0])
            for node in syntax.walk(method)
        )

    return [(base, method) for base, method in _methods(cls) if sets(base, method)]


def _instance_with_it(access: _Access) -> Operand | None:
    """An instance of the same class that has the attribute, and that the user can name."""
    for operand in within(access.site.visible(), 2):
        if operand.cls is access.cls and operand.text and operand.has_attribute(access.name):
            return operand
    return None


def _on_instances_only(access: _Access) -> Diagnosis | None:
    if not access.is_on_class or not is_own_class(access.cls):
        return None
    name, class_name = access.node.attr, raw.class_name(access.cls)
    instance, setters = _instance_with_it(access), _setters(access.cls, access.name)
    is_field = access.name in raw.class_dict(access.cls).get("__dataclass_fields__", ())
    if instance is None and not setters and not is_field:
        return None
    where = f"`{setters[0][1].name}` sets `{name}` on each instance" if setters else f"Only instances have `{name}`"
    example = f"{class_name}(...)" if instance is None else instance.text
    return access.diagnosis(
        f"{identity_of(access.owner)}. {where}, so the class has none. "
        f"Read it from an instance, as in `{example}.{name}`.",
        *([] if instance is None else [instance]),
    )


def _never_stored(access: _Access) -> Diagnosis | None:
    """The constructor had the value, or a base's constructor would have set it."""
    if access.is_on_class:
        return None
    name, text = access.node.attr, access.owner.text
    constructors = [(base, method) for base, method in _methods(access.cls) if method.name == "__init__"]
    if not constructors or constructors[0][0] is not lookup.definer(access.cls, "__init__"):
        return None
    cls, constructor = constructors[0]
    title, setters = f"{raw.class_name(cls)}.__init__", _setters(access.cls, access.name)
    nodes = [*syntax.walk(*constructor.body)]
    skipped = [base for base, method in setters if method.name == "__init__" and base is not cls]
    if skipped and not any(isinstance(node, _ast.Attribute) and node.attr == "__init__" for node in nodes):
        return access.diagnosis(
            f"`{text}` has no `{name}` because `{raw.class_name(skipped[0])}.__init__`, which sets it, never ran: "
            f"`{title}` replaces it. Call `super().__init__(...)` there."
        )
    if any(method.name == "__init__" for _, method in setters):
        return None
    receiver = syntax.parameters(constructor)[0]
    is_assigned = any(syntax.is_name(target, name) for node in nodes for target in syntax.targets(node))
    if is_assigned:
        return access.diagnosis(
            f"`{text}` has no `{name}`: `{title}` assigns to a local variable `{name}`, which ends with the call. "
            f"Write `{receiver}.{name} = ...` there."
        )
    if name in syntax.parameters(constructor) and not _is_read(constructor, name):
        return access.diagnosis(
            f"`{text}` has no `{name}`: `{title}` takes a parameter `{name}` and ignores it. "
            f"Store it there, with `{receiver}.{name} = {name}`."
        )
    return None


def _on_another(access: _Access) -> Diagnosis | None:
    other = _instance_with_it(access) if is_own_class(access.cls) and not access.is_on_class else None
    if other is None:
        return None
    name, setters = access.node.attr, _setters(access.cls, access.name)
    where = f" `{setters[0][1].name}` sets it, but not for every instance." if setters else ""
    return access.diagnosis(
        f"`{access.owner.text}` has no `{name}`, though `{other.text}`, also {an_instance_of(access.cls)}, has. "
        f"An attribute belongs to the one instance that was given it.{where} "
        "Give every instance a value in `__init__`, or a default on the class.",
        other,
    )

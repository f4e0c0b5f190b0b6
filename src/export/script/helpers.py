"""Copied into an exported script, without these two lines, to make instances without running their code."""


def storage(cls: type) -> type:
    return next(base for base in cls.__mro__ if type(vars(base).get("__new__")) is type(len))


def new(cls: type) -> object:
    return vars(storage(cls))["__new__"](cls)


def fill(container: object, items: object) -> None:
    base = next(base for base in type(container).__mro__ if base.__module__ in ("builtins", "collections"))
    getattr(base, "extend" if isinstance(items, list) else "update")(container, items)


def store(instance: object, attributes: dict[str, object]) -> None:
    for name, value in attributes.items():
        slot = next((vars(base)[name] for base in type(instance).__mro__ if name in vars(base)), None)
        if type(slot).__name__ == "member_descriptor":
            vars(type(slot))["__set__"](slot, instance, value)
        else:
            object.__getattribute__(instance, "__dict__")[name] = value

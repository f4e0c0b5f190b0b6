"""Watches how class attributes and the state behind setters are written."""

from __future__ import annotations

from . import hooks, lookup


class Increment:
    """Sees the `x` of `x.name += 1`, which reads the class's value and stores the instance's."""

    def __init__(self, name: str, text: str, function: str, *, only_numbers: bool) -> None:
        self.name, self.text, self.function = name, text, function
        self.only_numbers = only_numbers

    def see_owner(self, owner: object, _temporary: bool) -> None:
        definer = lookup.definer(type(owner), self.name)
        if definer is None or lookup.has(lookup.on_class(definer, self.name), "__get__"):
            return
        if self.only_numbers and not issubclass(type(lookup.on_class(definer, self.name)), (int, float)):
            return
        if lookup.stores_plainly(owner, self.name) and self.name not in lookup.own_dict(owner):
            hooks.report(
                self,
                "increment",
                owner=lookup.class_name(definer),
                attribute=self.name,
                write=self.text,
                function=self.function,
            )


class Passage:
    """Reports, with a name, that the program came by."""

    def __init__(self, kind: str, name: str) -> None:
        self.kind, self.name = kind, name

    def see(self, _value: object, _temporary: bool) -> None:
        hooks.report(self.name, self.kind, name=self.name)

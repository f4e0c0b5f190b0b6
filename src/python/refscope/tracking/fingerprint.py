"""A reading that Python can keep and compare, without keeping any object alive."""

from __future__ import annotations

from .. import raw

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Fingerprint:
    """What an object held. Plain values are kept, so that no other value can take their address."""

    __slots__ = ("addresses", "stamp", "values")

    def __init__(self, slots: list[Any], stamp: object = None) -> None:
        self.addresses = [*map(id, slots)]
        self.values = [*filter(raw.is_value, slots)]
        self.stamp = stamp

    def matches(self, other: Fingerprint) -> bool:
        return self.addresses == other.addresses and bool(self.stamp == other.stamp)

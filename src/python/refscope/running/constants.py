"""Makes equal constants one object across statements that are compiled apart, as compiling them together would."""

from __future__ import annotations

from .. import raw

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any


class ConstantPool:
    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], object] = {}

    def share(self, code: CodeType) -> CodeType:
        """`code`, with each constant replaced by the first equal one that the pool has seen."""
        constants = tuple(map(self._first_equal, code.co_consts))
        return code if raw.identical(constants, code.co_consts) else code.replace(co_consts=constants)

    def _first_equal(self, constant: Any) -> Any:
        kind = type(constant)
        if kind is raw.CodeType:
            return self.share(constant)
        key: tuple[object, ...]
        if kind is tuple:
            parts = tuple(map(self._first_equal, constant))
            constant = constant if raw.identical(parts, constant) else parts
            key = (kind, *map(id, parts))
        elif kind in (float, complex) and constant == constant:
            # 0.0 and -0.0 are equal, but are different constants.
            key = (kind, repr(constant))
        elif kind in (int, str, bytes):
            key = (kind, constant)
        else:
            return constant
        return self._known.setdefault(key, constant)

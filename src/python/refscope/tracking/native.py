"""Loads the native recorder, and tests what it assumes about this Python before it is let near the program."""

from __future__ import annotations

import _imp
import os
import sys
from _frozen_importlib import ModuleSpec
from gc import get_referents

from .. import raw

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .forms import Form

LIBRARY_NAME = "_refscope_recorder"
# A later version may have moved a field in a way that no test here would notice.
_NEWEST_KNOWN = (3, 15)
_HEADER_BYTES = 16
_CELL_VALUE = object()


class Unusable(Exception):
    """Says why the native recorder cannot be used."""


class NativeRecorder:
    """Has the methods of `PythonTable` and of `PythonTracer`, and `variables`."""

    def __init__(self, methods: dict[str, Callable[..., Any]]) -> None:
        self._teach = methods.pop("teach")
        vars(self).update(methods)

    def teach(self, form: Form) -> None:
        self._teach(
            form.cls,
            form.layout,
            form.head,
            form.slots,
            form.can_change,
            form.has_namespace,
            form.has_buffer,
            form.hides_changes,
            form.hides_objects,
            form.is_code,
            form.is_library,
        )


def library_beside_package() -> str:
    """Where refscope puts the library for a probe that it starts."""
    return os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(__file__))), LIBRARY_NAME + ".so")


def load(path: str) -> Any:
    """A new recorder. Raises `Unusable`."""
    if os.environ.get("REFSCOPE_RECORDER") == "python":
        raise Unusable("$REFSCOPE_RECORDER asks for that")
    if sys.implementation.name != "cpython" or sys.version_info[:2] > _NEWEST_KNOWN:
        raise Unusable("the native one does not know this Python")
    if object.__basicsize__ != _HEADER_BYTES or sys.byteorder != "little":
        raise Unusable("the native one needs a 64-bit Python with the GIL")
    try:
        module = _imp.create_dynamic(ModuleSpec(LIBRARY_NAME, None, origin=path))
    except (ImportError, SystemError, OSError) as error:
        raise Unusable(f"the native one could not be loaded: {error}") from None
    recorder: Any = NativeRecorder(dict(module.create()))
    failed = _first_failed_assumption(recorder)
    if failed:
        raise Unusable(f"this Python differs from what the native one expects, in {failed}")
    if _versions_follow_changes(recorder):
        recorder.trust_dict_versions()
    return recorder


class _Sample:
    def __del__(self) -> None:
        pass

    def __get__(self, instance: object, owner: type) -> None:
        pass


def _first_failed_assumption(recorder: Any) -> str:
    sample = _Sample()
    (class_dict,) = get_referents(raw.class_dict(_Sample))
    failed: str = recorder.first_failed_assumption(sample, _Sample.__weakrefoffset__, class_dict, [sample, class_dict])
    if failed:
        return failed
    members = {8, 1, 16, 2.5, "a"}
    if get_referents(members) != [*members]:
        return "the order of a set"
    return "" if _reads_variables(recorder) else "the variables of a frame"


def _reads_variables(recorder: Any) -> bool:
    """The search may read 48 words, so the frame gets more variables than that."""
    code = _find_variables.__code__
    names = (*code.co_varnames, *(f"spare{index}" for index in range(48)))
    function = raw.FunctionType(code.replace(co_varnames=names, co_nlocals=len(names)), globals())
    return bool(function(object(), object(), recorder)) and _sees_own_variables(recorder, [])


def _find_variables(first: object, second: object, recorder: Any) -> object:
    return recorder.find_variables(sys._getframe(), sys.version_info >= (3, 11), first, second)


def _sees_own_variables(recorder: Any, argument: object) -> bool:
    enclosed = _CELL_VALUE
    closure: Callable[[], object] = lambda: enclosed  # noqa: E731
    code = sys._getframe().f_code
    names: list[str | None] = [None] * (len(code.co_varnames) + 1)
    names[1] = "argument"
    names[-1] = "enclosed"
    seen = recorder.variables(sys._getframe(), names, [len(names) - 1])
    return raw.identical(seen[1::2], [argument, closure()])


def _versions_follow_changes(recorder: Any) -> bool:
    """Whether every change gives a dict a new version, which spares comparing its entries. Python 3.14 has none."""
    sample: dict[str, int] = {"a": 1, "b": 2}
    changes: list[Callable[[], object]] = [
        lambda: sample.update(a=3),
        lambda: sample.__setitem__("a", 4),
        lambda: sample.setdefault("c", 5),
        lambda: sample.pop("b"),
        sample.popitem,
        sample.clear,
    ]
    versions = [recorder.dict_version(sample)]
    for change in changes:
        change()
        versions.append(recorder.dict_version(sample))
    return sys.version_info < (3, 14) and 0 not in versions and len({*versions}) == len(versions)

"""Proves on a tiny heap that the probe sees changes in this Python.

The probe reads objects in ways that Python does not promise to keep (docs/versions.md lists them). If one breaks, the
likely result is no error but silence, and "changed nothing" would then be a lie.
"""

from __future__ import annotations

import sys

from .channel import from_json
from .heap import Heap
from .shapes import choose, modules
from .shapes.scopes import Names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# No module has this name, so the sample classes are read as the user's are, and not as a library's.
_MODULE = "<refscope's self-check>"


def _samples() -> dict[str, tuple[object, Callable[[Any], object]]]:
    """For each kind of change, an object and a way to change it."""
    plain = type("Plain", (), {"__module__": _MODULE})
    slotted = type("Slotted", (), {"__module__": _MODULE, "__slots__": ("value",)})
    cell = (lambda value: lambda: value)(0).__closure__[0]  # type: ignore[index]

    def set_value(obj: Any) -> None:
        obj.value = 1

    return {
        "a list": ([0], lambda obj: obj.__setitem__(0, 1)),
        "a dict": ({"value": 0}, lambda obj: obj.update(value=1)),
        "a set": ({0}, lambda obj: obj.add(1)),
        "an instance": (plain(), set_value),
        "a slot": (slotted(), set_value),
        "a class": (plain, set_value),
        "a closure": (cell, lambda obj: setattr(obj, "cell_contents", 1)),
    }


def _unseen_changes(library: str | None) -> list[str]:
    samples = _samples()
    sent: list[str] = []
    heap = Heap(Names({kind: obj for kind, (obj, _) in samples.items()}), sent.extend, library)
    try:
        heap.owe(0)
        heap.scan()
        sent.clear()
        for obj, change in samples.values():
            change(obj)
        heap.scan()
        numbers = {kind: heap.number_of(obj) for kind, (obj, _) in samples.items()}
    finally:
        heap.close()
    records = from_json(f"[{','.join(sent)}]")
    changed = {record["id"] for record in records if 1 in [*record.get("attrs", ()), *record.get("items", ())]}
    return [kind for kind, number in numbers.items() if number not in changed]


def warning(library: str | None = None) -> str | None:
    """What to tell the user if changes would go unseen. Call it before the program's own heap is made.

    `library` is as for `Heap`.
    """
    includes_own = modules.roots.includes_own
    version = sys.version.partition(" ")[0]
    modules.roots.reset(includes_own=False)
    try:
        unseen = ", ".join(_unseen_changes(library))
    except Exception as error:
        return f"refscope cannot read objects in Python {version} ({error!r}), so what it reports may be wrong"
    finally:
        choose.forget()
        modules.roots.reset(includes_own)
    return f"refscope does not see changes of {unseen} in Python {version}, and will miss them" if unseen else None

"""Explains an exception from the objects that it was about. `docs/errors.md` lists the cases.

Python's message says what kind of operation failed, and on what type. The line's syntax tree says which expressions
could have been its operand, and their values are read from what the frame stores. So nothing runs a second time.
"""

from __future__ import annotations

from .. import stacks
from . import attributes, calls, protocols
from .failure import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .diagnosis import Diagnosis

# The first rule that has an answer gives it. A method that was never called also lacks every protocol.
_RULES: tuple[Callable[[Failure], Diagnosis | None], ...] = (
    calls.property_called,
    calls.method_not_called,
    calls.no_instance,
    calls.self_counted,
    protocols.missing_method,
    protocols.iteration_not_ended,
    attributes.closed_type,
    attributes.missing,
)


def evidence_of(error: BaseException, identify: Callable[[object], int | None]) -> list[dict[str, object]]:
    """The evidence about an exception that has ended a step: one item, or none if its cause is not certain.

    `identify` gives the graph id of an object, or None. The result holds no object of the user's.
    """
    if not issubclass(type(error), Exception):
        return []
    try:
        failure = Failure.of(error)
        if failure is None:
            return []
        for rule in _RULES:
            diagnosis = rule(failure)
            if diagnosis is not None:
                return [{"kind": "raised", **diagnosis.facts(identify), "stack": stacks.stack_at(failure.places)}]
    except Exception:
        # Out of stack or memory, or a file that was edited since it ran: the explanation is lost, never the error.
        return []
    return []

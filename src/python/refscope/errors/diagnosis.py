"""What a rule concludes, and the words that several rules use."""

from __future__ import annotations

from .. import raw
from .operands import UNKNOWN, is_own_class

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .operands import Operand

MISSING_PROTOCOL = "missing-protocol"
WRONG_CALL = "wrong-call"
MISSING_ATTRIBUTE = "missing-attribute"


class Diagnosis:
    def __init__(self, code: str, message: str, *subjects: Operand) -> None:
        """`subjects` are what the message is about, the object at fault first."""
        self.code = code
        self.message = message
        self.subjects = subjects

    def facts(self, identify: Callable[[object], int | None]) -> dict[str, object]:
        subjects = []
        for subject in self.subjects:
            # Any path to `dict` or the like is an accident.
            if raw.is_class(subject.value) and not is_own_class(subject.value):
                continue
            has_identity = subject.value is not UNKNOWN and not raw.is_value(subject.value)
            number = identify(subject.value) if has_identity else None
            type_name = "" if subject.cls is None else raw.class_name(subject.cls)
            subjects.append({"object": number, "path": subject.path, "type": type_name})
        return {"code": self.code, "message": self.message, "subjects": subjects}


def an_instance_of(cls: type) -> str:
    """Such as `a list`, `an Account` or `None`."""
    name = raw.class_name(cls)
    if cls is type(None):
        return "None"
    takes_an = name[:1].lower() in "aeio" or name.lower().startswith(("un", "up"))
    return f"an {name}" if takes_an else f"a {name}"


def identity_of(operand: Operand) -> str:
    """The start of a sentence that says what the operand is, such as `` `rows` is a list``."""
    assert operand.cls is not None
    if raw.is_class(operand.value):
        name = raw.class_name(operand.value)
        return f"`{name}` is the class itself" if operand.text == name else f"`{operand.text}` is the class `{name}`"
    subject = f"`{operand.text}`" if operand.text else "The value"
    return f"{subject} is {an_instance_of(operand.cls)}"

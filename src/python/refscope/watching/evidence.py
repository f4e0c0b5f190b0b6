"""The items of evidence, as `src/analysis/findings/evidence.rs` reads and describes them. For the type checker only."""

from __future__ import annotations

from typing import Literal, TypedDict, Union

from ..stacks import StackFrame


class Access(TypedDict):
    root: str
    callee: str
    steps: list[str | None]


class Outline(TypedDict):
    names: list[str]
    attributes: list[str]
    assigned_attributes: list[str]
    read: list[Access]
    written: list[Access]
    augmented: list[Access]
    collected_fields: list[str]
    loop_variables: list[str]
    slices: bool
    filters: bool
    multiplies: bool
    spreads: bool
    is_compound: bool


class EnclosingFunction(TypedDict):
    parameters: list[str]
    captured: list[str]
    returns_value: bool
    returned_names: list[str]


class Write(TypedDict):
    write: str
    receiver: str
    function: str
    owner: str
    property: str


class Located(TypedDict, total=False):
    """`Hooks.report` fills in the stack."""

    stack: list[StackFrame]


class Statement(Located):
    kind: Literal["statement"]
    outline: Outline


class Line(Located):
    kind: Literal["line"]
    outline: Outline
    module: str
    function: EnclosingFunction | None


class Setter(Located):
    kind: Literal["setter"]
    name: str
    only_stores: bool


class Field(Located):
    kind: Literal["field"]
    name: str


class LostWrite(Located):
    kind: Literal["lost-write"]
    at: Write
    made_by: str
    type_name: str


class Bypass(Located):
    kind: Literal["bypass"]
    at: Write
    object: int | None
    only_stores: bool


class Rebound(Located):
    kind: Literal["rebound"]
    function: str
    parameters: list[str]
    argument: int | None
    type_name: str
    immutable: bool
    gives_result: bool
    is_converted: bool
    later_statements: int


class Increment(Located):
    kind: Literal["increment"]
    owner: str
    attribute: str
    write: str
    function: str
    is_named_on_class: bool


class LateBinding(Located):
    kind: Literal["late-binding"]
    variable: str
    definition: StackFrame
    functions: list[int]
    count: int


class NoneResult(Located):
    kind: Literal["none-result"]
    name: str
    call: str
    callee: str
    changed: str
    certain: bool
    roots: list[str]
    is_unread: bool


class OwnCode(Located):
    kind: Literal["own-code"]
    name: str


class ClassWrite(Located):
    kind: Literal["class-write"]
    name: str
    through: str


class DisturbedLoop(Located):
    kind: Literal["disturbed-loop"]
    container: str
    iterable: str
    type_name: str
    loop_line: int
    effect: Literal["skips", "raises", "overruns"]


class UsedUp(Located):
    kind: Literal["used-up"]
    name: str
    type_name: str
    is_file: bool
    reader: str
    earlier_reader: str
    earlier: StackFrame


Item = Union[
    Statement,
    Line,
    Setter,
    Field,
    LostWrite,
    Bypass,
    Rebound,
    Increment,
    LateBinding,
    NoneResult,
    OwnCode,
    ClassWrite,
    DisturbedLoop,
    UsedUp,
]

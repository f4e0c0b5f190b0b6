"""The requests that the probe gets and the events that it sends. `src/probe/messages.rs` is the other end.

Only the type checker imports this module, since importing `typing` would slow the probe's start.
"""

from __future__ import annotations

from typing import Any, Literal, TypedDict, Union

from .stacks import StackFrame

Record = dict[str, Any]
Mode = Literal["statement", "into", "over", "out", "line", "change"]


class _Request(TypedDict):
    # The number for the next object that the probe sees first.
    next_id: int


class Load(_Request):
    op: Literal["load"]
    objects: list[Record]


class Containers(_Request):
    op: Literal["containers"]
    # How many containers the further requests before the next `apply` have.
    to_come: int
    # Lists and dicts, with None in the slots that the links below fill.
    contents: list[Any]
    # For each of them and each that is nested in them, in the order in which they begin.
    numbers: list[int]
    # The place in `contents` and the number of each that exists already.
    refilled: list[tuple[int, int]]
    # In step with each other: a container's number, its key or index, and the number of the container that is there.
    holders: list[int]
    keys: list[str | int]
    held: list[int]
    # A container's number, a key or index, and a value as messages write it.
    others: list[tuple[int, str | int, Any]]


class FindReach(_Request):
    op: Literal["reach"]
    source: str
    unrun_sources: list[str]


class Setup(TypedDict):
    code: str
    definitions: list[str]
    known_names: list[str]
    folder: str
    own_packages: list[str]


class Apply(_Request):
    op: Literal["apply"]
    setup: Setup | None


class Capture(_Request):
    op: Literal["capture"]


class WatchedPath(TypedDict):
    path: str
    extent: Literal["slot", "object", "contents"]


class Follow(_Request):
    op: Literal["follow"]
    watched: list[WatchedPath]


class Run(_Request):
    op: Literal["run"]
    source: str
    given: dict[str, Any]
    watched: list[WatchedPath]
    ask_input: bool


class OpenScript(_Request):
    op: Literal["script"]
    path: str
    source: str
    module: str | None
    arguments: list[str]
    echo: bool
    revealed: list[str]


class Advance(_Request):
    op: Literal["advance"]
    statement: int
    mode: Mode
    line: int | None
    watched: list[WatchedPath]
    ask_input: bool


class Abandon(_Request):
    op: Literal["abandon"]


class OpenLeaf(_Request):
    op: Literal["open"]
    id: int


class Exit(_Request):
    op: Literal["exit"]
    status: int


class Input(_Request):
    op: Literal["input"]
    text: str | None


Request = Union[
    Load, Containers, FindReach, Apply, Capture, Run, OpenScript, Advance, Follow, Abandon, OpenLeaf, Exit, Input
]


class _Error(TypedDict):
    type: str
    message: str
    traceback: str


class Error(_Error, total=False):
    # The place in the script, if the error passed through it.
    line: int
    column: int


class _Pause(TypedDict):
    file: str
    line: int
    function: str
    text: str


class Pause(_Pause, total=False):
    returning: bool


class Ending(TypedDict, total=False):
    """How a run of the user's code ended. Empty if it simply came to its end."""

    error: Error
    exited: int
    paused: Pause


class EndedCall(TypedDict):
    id: int
    caveat: str


class Recorded(TypedDict):
    # The value of a final expression, as messages write values.
    result: Any
    irreversible: list[int]
    freed: list[int]
    ended_calls: list[EndedCall]
    watched_changed: bool
    warnings: list[str]


class StepReport(Ending, Recorded):
    definitions: list[str]
    evidence: list[Any]


class WatchedWrite(TypedDict):
    path: str
    stack: list[int]


class Moment(TypedDict):
    # The frames that this moment's stacks are the first to use. A stack has indexes into all that were sent.
    frames: list[StackFrame]
    stack: list[int]
    exact: bool
    thread: str
    folded: bool
    found: list[int]
    watched: WatchedWrite | None
    evidence: list[Any]


class ScriptStatement(TypedDict):
    line: int
    end_line: int
    source: str


class Built(TypedDict):
    stand_ins: list[int]
    warnings: list[str]


class Described(TypedDict):
    definitions: list[str]


class FoundModule(TypedDict):
    path: str
    source: str


class Parsed(TypedDict):
    statements: list[ScriptStatement]
    module: FoundModule | None


class KeyedNeed(TypedDict):
    key: str | int
    needs: list[Need]


class SliceNeed(TypedDict):
    start: int | None
    stop: int | None
    needs: list[Need]


class InnerNeed(TypedDict, total=False):
    """Has exactly one key."""

    item: KeyedNeed
    entry: KeyedNeed
    slice: SliceNeed
    elements: list[Need]
    values: list[Need]


Need = Union[Literal["whole", "slots", "length"], InnerNeed]


class Reach(TypedDict):
    names: dict[str, list[Need]]
    must_be_bound: list[str]
    must_be_unbound: list[str]


class Answer(TypedDict, total=False):
    """Has exactly one key."""

    reached: Reach | None
    built: Built
    described: Described
    parsed: Parsed
    stepped: StepReport
    failed: Error


class _Started(TypedDict):
    version: str


class Started(_Started, total=False):
    warning: str | None


class WantsInput(TypedDict):
    prompt: str


class Exiting(TypedDict):
    threads: list[str]


class Event(TypedDict, total=False):
    """Has exactly one key. The `objects` event is not here, because records are written straight as text."""

    started: Started
    input: WantsInput
    exiting: Exiting
    moment: Moment
    done: Answer

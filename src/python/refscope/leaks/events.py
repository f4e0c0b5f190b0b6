"""What refscope asks of one run of pytest, and the file in which the run answers. `src/leaks/events.rs` is its twin."""

from __future__ import annotations

from os import O_APPEND, O_WRONLY, close, getpid, write
from os import open as open_descriptor

from ..channel import to_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Literal, TypedDict

    from ..messages import WatchedPath
    from ..stacks import StackFrame

    class Write(TypedDict):
        stack: list[StackFrame]
        # `memo`, `once` or None; see `patterns.py`.
        pattern: str | None

    class Selected(TypedDict):
        id: str
        file: str
        # The paths whose writes are to be traced to their lines.
        watch: list[WatchedPath]

    class Plan(TypedDict):
        events: str
        arguments: list[str]
        own: list[str]
        # `survey` compares all state, `trace` finds lines, and `outcomes` only says which tests fail.
        purpose: Literal["survey", "trace", "outcomes"]
        # The tests to run, in this order. Empty for all that the arguments select.
        only: list[Selected]
        # The suite's own process, if it is still freeing its objects. No test may begin until it has gone.
        after_process: int | None


class Events:
    """One JSON object to a line. What was flushed survives a crash."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._process = getpid()
        self._lines: list[str] = []

    def add(self, event: str, **fields: object) -> None:
        self._lines.append(to_json({event: fields}) + "\n")

    def add_records(self, records: list[str]) -> None:
        self._lines.append(f'{{"objects":[{",".join(records)}]}}\n')

    def send(self, event: str, **fields: object) -> None:
        self.add(event, **fields)
        text = "".join(self._lines)
        self._lines = []
        if getpid() == self._process:
            # The file is not kept open, since a test may close or count descriptors. Tests also patch `open`.
            descriptor = open_descriptor(self._path, O_WRONLY | O_APPEND)
            try:
                unwritten = text.encode("utf-8", "replace")
                while unwritten:
                    unwritten = unwritten[write(descriptor, unwritten) :]
            finally:
                close(descriptor)

"""JSON messages, one a line, on a socket. Built on `_json`, because importing `json` would double the start-up."""

from __future__ import annotations

import _json
from _io import BufferedReader, FileIO
from os import getpid, set_inheritable, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Message = dict[str, Any]


class _Syntax:
    strict = True
    object_hook = object_pairs_hook = None
    parse_int = int
    parse_float = parse_constant = float


_scan = _json.make_scanner(_Syntax)  # type: ignore[arg-type]
_encode = _json.make_encoder(None, id, _json.encode_basestring, None, ":", ",", False, False, False)


def to_json(value: object) -> str:
    return "".join(_encode(value, 0))


def from_json(text: str) -> Any:
    try:
        return _scan(text, 0)[0]
    except StopIteration:
        raise ValueError("not JSON") from None


class Closed(BaseException):
    """refscope has gone."""


class Channel:
    def __init__(self, descriptor: int) -> None:
        set_inheritable(descriptor, False)
        self._descriptor = descriptor
        self._reader = BufferedReader(FileIO(descriptor, "r", closefd=False), 1 << 16)
        self._process = getpid()

    def is_forked(self) -> bool:
        """Whether this process is a child of the probe. The socket is then not its to use."""
        return getpid() != self._process

    def receive(self) -> Message:
        try:
            line = b"" if self.is_forked() else self._reader.readline()
        except OSError:
            raise Closed from None
        if not line.endswith(b"\n"):
            raise Closed
        message: Message = from_json(line.decode())
        return message

    def send(self, message: str) -> None:
        if self.is_forked():
            raise Closed
        # Values with lone surrogates travel as hex; in names and messages they are replaced.
        unsent = memoryview((message + "\n").encode("utf-8", "replace"))
        try:
            while unsent:
                unsent = unsent[write(self._descriptor, unsent) :]
        except OSError:
            raise Closed from None

"""JSON messages, one a line, on a socket."""

from __future__ import annotations

from _io import BufferedReader, FileIO
from os import getpid, set_inheritable, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .messages import Request


class _Syntax:
    """The settings of a `json.JSONDecoder`, as the scanner reads them."""

    strict = True
    object_hook = object_pairs_hook = array_hook = None
    parse_int = int
    parse_float = parse_constant = float


def _fast_codec() -> tuple[Callable[[object], str], Callable[[str], Any]]:
    """Built on the private `_json`, because importing `json` would double the start-up. Raises if that has changed."""
    import _json

    scan = _json.make_scanner(_Syntax)  # type: ignore[arg-type]
    encode = _json.make_encoder(None, id, _json.encode_basestring, None, ":", ",", False, False, False)

    def write_json(value: object) -> str:
        return "".join(encode(value, 0))

    def read_json(text: str) -> Any:
        try:
            return scan(text, 0)[0]
        except StopIteration:
            raise ValueError("not JSON") from None

    sample = '{"a":[1,2.5,"é\\n",null,true]}'
    if write_json(read_json(sample)) != sample:
        raise ValueError("`_json` does not work as expected")
    return write_json, read_json


def _public_codec() -> tuple[Callable[[object], str], Callable[[str], Any]]:
    import json

    encoder = json.JSONEncoder(ensure_ascii=False, check_circular=False, allow_nan=False, separators=(",", ":"))
    return encoder.encode, json.JSONDecoder().decode


try:
    to_json, from_json = _fast_codec()
except Exception:
    to_json, from_json = _public_codec()


# In characters.
_MOST_WAITING = 1 << 15


class Closed(BaseException):
    """refscope has gone."""


class Channel:
    def __init__(self, descriptor: int) -> None:
        set_inheritable(descriptor, False)
        self._descriptor = descriptor
        self._reader = BufferedReader(FileIO(descriptor, "r", closefd=False), 1 << 16)
        self._process = getpid()
        self._waiting: list[str] = []
        self._waiting_length = 0

    def is_forked(self) -> bool:
        """Whether this process is a child of the probe. The socket is then not its to use."""
        return getpid() != self._process

    def receive(self, read_faster: Callable[[bytes], Any] | None = None) -> Request:
        """`read_faster` is offered the line first, and may decline it with None."""
        try:
            line = b"" if self.is_forked() else self._reader.readline()
        except OSError:
            raise Closed from None
        if not line.endswith(b"\n"):
            raise Closed
        request: Request | None = read_faster(line) if read_faster else None
        return request or from_json(line.decode("utf-8", "surrogatepass"))

    def send_records(self, records: list[str]) -> None:
        self.send_soon(f'{{"objects":[{",".join(records)}]}}')

    def send_soon(self, message: str) -> None:
        """For the many small messages of a step. Each write is a system call, and lets other threads take over."""
        if self._waiting_length + len(message) >= _MOST_WAITING:
            self.send(message)
        else:
            self._waiting.append(message)
            self._waiting_length += len(message)

    def send(self, message: str) -> None:
        if self.is_forked():
            raise Closed
        message = "\n".join([*self._waiting, message])
        self._waiting.clear()
        self._waiting_length = 0
        # Values with lone surrogates travel as hex; in names and messages they are replaced.
        unsent = memoryview((message + "\n").encode("utf-8", "replace"))
        try:
            while unsent:
                unsent = unsent[write(self._descriptor, unsent) :]
        except OSError:
            raise Closed from None

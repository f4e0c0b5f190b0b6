"""`refscope.watch`: the writes to one object during a `with` block, in the user's own process."""

from __future__ import annotations

import builtins
import gc
import os
import sys

from . import live, origins
from .channel import Channel, from_json, to_json
from .heap import Heap
from .recording.recorder import Recorder
from .shapes import choose, modules
from .shapes.scopes import Names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import Ending, Event, Moment


class Observation:
    """After the block, `writes` lists the writes as `refscope why --json` does, and `str` reads like `refscope why`."""

    def __init__(self, name: str, obj: object) -> None:
        self.writes: list[dict[str, Any]] = []
        self.more_writes = False
        self._name = name
        self._obj = obj
        self._text = f"The block that watches {name} has not ended yet."
        self._link: _Link | None = None

    def __enter__(self) -> Observation:
        if self._link is not None:
            raise RuntimeError("this watch has been used; call refscope.watch again")
        self._link = _Link(self._name, self._obj)
        self._obj = None
        self._link.begin()
        return self

    def __exit__(self, *exception: object) -> None:
        assert self._link is not None
        answer, self._text = self._link.end()
        self.writes = answer["writes"]
        self.more_writes = answer["more_writes"]

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__


class _Link:
    """Acts as the probe for a `refscope why` that it starts, which asks for a capture and then for one step."""

    def __init__(self, name: str, obj: object) -> None:
        subprocess = origins.import_standard("subprocess")
        binary = live.find_binary()
        modules.roots.reset(includes_own=False)
        self._heap = Heap(Names({"__builtins__": builtins, name: obj}), self._send_records, live.find_recorder(binary))
        self._socket, theirs = origins.import_standard("_socket").socketpair()
        try:
            # A session of its own keeps the terminal's Ctrl-C from it, so that an interrupted block has its answer.
            self._child = subprocess.Popen(
                [binary, "why", name, "--attach", f"{theirs.fileno()},-1,-1,{os.getpid()}"],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        finally:
            theirs.close()
        self._channel = Channel(self._socket.fileno())
        self._recorder = Recorder(self._heap, None, self._send_moment, records_lines=False)

    def begin(self) -> None:
        collects = gc.isenabled()
        gc.disable()
        try:
            self._heap.table.reserve(self._channel.receive()["next_id"])
            self._send({"started": {"version": ".".join(map(str, sys.version_info[:3]))}})
            self._heap.send([0])
            self._heap.table.take_held_elsewhere()
            self._send({"done": {"described": {"definitions": []}}})
            request = self._channel.receive()
            assert request["op"] == "follow"
            self._recorder.watch(request["watched"])
            self._recorder.begin_step()
        except BaseException:
            self._close()
            raise
        finally:
            if collects:
                gc.enable()
        self._recorder.begin_run()

    def end(self) -> tuple[Any, str]:
        """The answer as JSON, and as text."""
        self._recorder.end_run()
        if self._channel.is_forked():
            return {"writes": [], "more_writes": False}, "A child process is not watched."
        collects = gc.isenabled()
        gc.disable()
        try:
            report = self._recorder.finish_step(lambda finalize: finalize())
            ending: Ending = {}
            self._send({"done": {"stepped": {**ending, **report, "definitions": [], "evidence": []}}})
        finally:
            if collects:
                gc.enable()
            output, message = self._close()
        if self._child.returncode not in (0, 1):
            raise RuntimeError(message or f"refscope ended with status {self._child.returncode}")
        if message:
            print(message, file=sys.stderr)
        # The JSON comes first, and only its last line is a lone brace.
        answer, _, text = output.partition("\n}\n")
        return from_json(answer + "}"), text.rstrip("\n")

    def _close(self) -> tuple[str, str]:
        """Returns what refscope has printed to standard output and standard error."""
        self._recorder.close()
        self._socket.close()
        choose.forget()
        output, message = self._child.communicate()
        return output.decode("utf-8", "replace"), message.decode("utf-8", "replace").strip()

    def _send(self, event: Event) -> None:
        self._channel.send(to_json(event))

    def _send_moment(self, moment: Moment) -> None:
        self._channel.send_soon(to_json({"moment": moment}))

    def _send_records(self, records: list[str]) -> None:
        self._channel.send_records(records)

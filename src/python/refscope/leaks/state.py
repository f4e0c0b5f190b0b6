"""The state that outlives a test, sent to refscope in stretches: what changed while one owner was at work."""

from __future__ import annotations

import gc
import os

from .. import raw
from ..heap import Heap
from ..recording.shelter import describe
from ..shapes.scopes import Names
from . import roots
from .surroundings import Surroundings
from .tracing import Tracing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..messages import WatchedPath
    from .events import Events, Write

_FULL_COLLECTION = 2
_NO_LINE: Write = {"stack": [], "pattern": None}


class State:
    def __init__(self, events: Events, session: Any, finds_lines: bool) -> None:
        self._events = events
        self._surroundings = Surroundings()
        self._names: dict[str, Any] = {**self._surroundings.names, **roots.hidden_modules(session)}
        # The name of each wider-scoped fixture's value, by the `id` of its definition.
        self._fixture_names: dict[int, str] = {}
        # Who is at work, outermost first. Before the first test it is nobody.
        self._owners: list[object] = ["nobody"]
        self._has_records = False
        self._is_open = True
        # Whether the heap is in use. A finalizer that it lets run may start a collection.
        self._is_busy = False
        roots.seal_machinery()
        self._heap = Heap(Names(self._names), self._add_records)
        if self._heap.fallback_reason and os.environ.get("REFSCOPE_RECORDER") != "python":
            events.send("slow", reason=self._heap.fallback_reason)
        self._tracing: Tracing | None = None
        if finds_lines:
            self._tracing = Tracing(self._heap, self._send_stretch)
        else:
            gc.callbacks.append(self._on_collection)
        self._heap.owe(0)
        self._end_stretch()

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            if self._tracing is not None:
                self._tracing.close()
            else:
                gc.callbacks[:] = [callback for callback in gc.callbacks if callback != self._on_collection]
                self._heap.close()

    def begin_test(self, watched: list[WatchedPath]) -> None:
        self._owners = ["test"]
        if self._tracing is not None:
            self._tracing.watched = watched
        self._resume()

    def end_test(self) -> None:
        self._end_stretch()

    def enter(self, owner: object) -> None:
        self._end_stretch()
        self._owners.append(owner)
        self._resume()

    def leave(self) -> None:
        self._end_stretch()
        if len(self._owners) > 1:
            self._owners.pop()
        self._resume()

    def show_fixture(self, definition: Any, value: object) -> None:
        if not raw.is_value(value):
            name = roots.unused_name(f"fixture_{definition.argname}", self._names)
            self._fixture_names[id(definition)] = name
            self._names[name] = value

    def hide_fixture(self, definition: Any) -> None:
        self._names.pop(self._fixture_names.pop(id(definition), ""), None)

    def end_fixture(self, name: str) -> None:
        self._events.add("fixture_ends", name=name)

    def _resume(self) -> None:
        if self._tracing is not None and self._is_open:
            self._tracing.resume()

    def _add_records(self, records: list[str]) -> None:
        self._has_records = True
        self._events.add_records(records)

    def _send_stretch(self, write: Write | None = None, owner: object = None) -> None:
        if self._has_records:
            self._has_records = False
            self._events.add("stretch", owner=owner or self._owners[-1], **write or _NO_LINE)

    def _end_stretch(self) -> None:
        if not self._is_open or self._is_busy:
            return
        self._is_busy = True
        collects = gc.isenabled()
        gc.disable()
        try:
            if self._tracing is not None:
                self._tracing.pause()
            self._heap.release_dropped()
            self._surroundings.follow_import_path()
            self._scan()
            self._scan_outside()
        except Exception as error:
            # The suite goes on, with the results that it would have had without us.
            self._events.send("gave_up", reason=describe(error))
            self.close()
        finally:
            self._is_busy = False
            if collects:
                gc.enable()

    def _scan_outside(self) -> None:
        """Each change gets a stretch of its own, since it has a line of its own."""
        if self._surroundings.follow_folder():
            self._scan(self._outside_write(None))
        changed = self._surroundings.take_changed_variables()
        if changed:
            self._scan(owner="nobody")
        for name, value in changed.items():
            self._surroundings.show(name, value)
            self._scan(self._outside_write(name))

    def _outside_write(self, variable: bytes | None) -> Write | None:
        return None if self._tracing is None else self._tracing.take_outside_write(variable)

    def _scan(self, write: Write | None = None, owner: object = None) -> None:
        heap = self._heap
        heap.scan(is_thorough=False)
        if self._has_records:
            # The heap collects these for a session.
            heap.table.take_held_elsewhere()
            heap.take_new_functions()
            heap.take_freed()
        self._send_stretch(write, owner)

    def _on_collection(self, phase: str, details: dict[str, int]) -> None:
        """A test that calls `gc.collect()` expects what it has dropped to be gone."""
        if phase == "start" and details["generation"] == _FULL_COLLECTION and not self._is_busy:
            self._is_busy = True
            try:
                self._heap.release_dropped()
                if self._heap.table.has_mortals():
                    self._heap.note_released(self._heap.table.release_cycles())
            finally:
                self._is_busy = False

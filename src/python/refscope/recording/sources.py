"""Where a tracer's events come from: `sys.monitoring`, or before Python 3.12 the trace function."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from .tracer import PythonTracer

# Debuggers, coverage and profilers have 0 to 2, and the optimizer has 5.
_FREE_TOOL_IDS = (4, 3)


class Monitoring:
    """Works beside debuggers and coverage.py, and reaches every thread."""

    events_have_frames = False

    def __init__(self, tracer: PythonTracer) -> None:
        self._tracer = tracer
        self._monitoring: Any = vars(sys)["monitoring"]
        self._tool: int | None = None

    def start(self, must_displace: bool = False) -> bool:
        """False if events cannot be had."""
        monitoring, tracer = self._monitoring, self._tracer
        if self._tool is None:
            self._tool = next((tool for tool in _FREE_TOOL_IDS if monitoring.get_tool(tool) is None), None)
            if self._tool is None:
                return False
            monitoring.use_tool_id(self._tool, "refscope")
        tracer.start()
        events = monitoring.events
        self._listen(
            {
                events.PY_START: tracer.on_call,
                events.PY_RESUME: tracer.on_call,
                events.PY_THROW: tracer.on_call,
                events.LINE: tracer.on_line,
                events.PY_RETURN: tracer.on_return,
                events.PY_YIELD: tracer.on_return,
                events.PY_UNWIND: tracer.on_unwind,
            }
        )
        return True

    def stop(self) -> None:
        """The events stay switched on, since switching makes Python rewrite every function as it next runs."""
        self._tracer.stop()

    def rest(self, wakes_at: Callable[[FrameType, int], bool]) -> None:
        """Hears each line only once more, and asks `wakes_at` about it."""

        def on_line(code: CodeType, line: int) -> object:
            try:
                return None if wakes_at(sys._getframe(1), line) else self._monitoring.DISABLE
            except RecursionError:
                # The stack is too deep for the probe, and not yet for the program.
                return None

        self._tracer.stop()
        self._listen({self._monitoring.events.LINE: on_line})

    def end_rest(self) -> None:
        self._listen({})
        self._monitoring.restart_events()

    def close(self) -> None:
        self._tracer.stop()
        if self._tool is not None:
            self._listen({})
            for event in vars(self._monitoring.events).values():
                if event:
                    self._monitoring.register_callback(self._tool, event, None)
            self._monitoring.free_tool_id(self._tool)
            self._tool = None

    def _listen(self, callbacks: dict[int, Callable[..., object]]) -> None:
        for event, callback in callbacks.items():
            self._monitoring.register_callback(self._tool, event, callback)
        self._monitoring.set_events(self._tool, sum(callbacks))


class TraceFunction:
    """A thread has just one trace function, so this gives way to a debugger or to coverage.py."""

    events_have_frames = True

    def __init__(self, tracer: PythonTracer) -> None:
        self._tracer = tracer
        self._displaced: Any = None

    def start(self, must_displace: bool = False) -> bool:
        present = sys.gettrace()
        if present is not None and getattr(present, "__self__", None) is not self._tracer:
            if not must_displace:
                return False
            self._displaced = present
        self._tracer.start()
        return self._tracer.trace_all_threads()

    def stop(self) -> None:
        """Each thread removes the function at its next event."""
        self._tracer.stop()
        if self._displaced is not None:
            sys.settrace(self._displaced)
            self._displaced = None

    def rest(self, wakes_at: Callable[[FrameType, int], bool]) -> None:
        self._tracer.stop()

    def end_rest(self) -> None:
        pass

    def close(self) -> None:
        self.stop()
        threading = sys.modules.get("threading")
        if threading and getattr(vars(threading).get("_trace_hook"), "__self__", None) is self._tracer:
            vars(threading)["_trace_hook"] = None


def source_for(tracer: PythonTracer) -> Monitoring | TraceFunction:
    return Monitoring(tracer) if sys.version_info >= (3, 12) else TraceFunction(tracer)

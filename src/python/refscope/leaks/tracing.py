"""The second run: the recorder names the line of each write to the watched paths."""

from __future__ import annotations

import sys

from .. import scope, stacks
from ..recording.recorder import Recorder
from .patterns import Patterns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..heap import Heap
    from ..messages import Moment, WatchedPath
    from ..stacks import StackFrame
    from .events import Write

# The holders, in `Surroundings`, of the current folder and of the environment's variables.
_OUTSIDE = ("os", "os.environ")


class Tracing:
    def __init__(self, heap: Heap, end_stretch: Callable[[Write | None], None]) -> None:
        """`end_stretch` is called after the records of each write, with its line if that is known exactly."""
        self._end_stretch = end_stretch
        self._recorder = Recorder(heap, None, self._take_moment, records_lines=False)
        self._frames: list[StackFrame] = []
        self._patterns = Patterns()
        self._is_following = False
        self.watched: list[WatchedPath] = []
        # Where each environment variable was last set or removed, and under None, where the folder was last changed.
        self._outside_writes: dict[bytes | None, list[StackFrame]] = {}
        self._is_auditing = False

    def resume(self) -> None:
        if self.watched and not self._is_following:
            if not self._is_auditing and any(watched["path"] in _OUTSIDE for watched in self.watched):
                self._is_auditing = True
                sys.addaudithook(self._audit)
            self._is_following = True
            self._recorder.watch(self.watched)
            self._recorder.begin_step()
            self._recorder.begin_run()

    def pause(self) -> None:
        if self._is_following:
            self._is_following = False
            self._recorder.end_run()

    def close(self) -> None:
        self.pause()
        self._recorder.close()

    def take_outside_write(self, variable: bytes | None) -> Write | None:
        stack = self._outside_writes.pop(variable, None)
        return None if stack is None else self._write_at(stack)

    def _audit(self, event: str, arguments: tuple[bytes, ...]) -> None:
        """These changes are made outside Python's objects, where the recorder does not look."""
        if event in ("os.putenv", "os.unsetenv", "os.chdir") and self._is_following:
            variable = arguments[0] if event != "os.chdir" else None
            self._outside_writes[variable] = stacks.stack_of(sys._getframe(1))

    def _take_moment(self, moment: Moment) -> None:
        self._frames += moment["frames"]
        is_exact = moment["exact"] and not moment["folded"]
        self._end_stretch(self._write_at([self._frames[index] for index in moment["stack"]]) if is_exact else None)

    def _write_at(self, stack: list[StackFrame]) -> Write:
        # Beyond the outermost line of the user's own, there is only pytest.
        own = [index for index, frame in enumerate(stack) if frame["scope"] == scope.OWN]
        stack = stack[: own[-1] + 1] if own else stack
        return {"stack": stack, "pattern": self._patterns.of(stack)}

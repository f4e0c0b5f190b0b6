"""The watching of one session: its hooks, what it knows of the user's source, and the evidence of the running step."""

from __future__ import annotations

import _ast

from .hooks import Hooks
from .importing import ImportHook
from .late_binding import SharedVariables
from .outline import LineOutlines
from .rewriter import Rewriter
from .source_index import SourceIndex

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import FrameType

    from ..stacks import StackFrame
    from .evidence import Item
    from .rewriter import AddHooks


class Watcher:
    """Hooks are live between `begin` and `finish`. The user's own modules get them as they are imported."""

    def __init__(self, identify: Callable[[object], int | None]) -> None:
        """`identify` gives the id of an object in the graph, or None."""
        self._hooks = Hooks(identify)
        self._index = SourceIndex()
        self._rewriter = Rewriter(self._hooks, self._index)
        self._outlines = LineOutlines(self._index, self._rewriter.survey)
        self._shared_variables = SharedVariables(self._hooks, self._index)
        self._import_hook = ImportHook(self._rewriter.rewrite_module)
        self._import_hook.install()

    def close(self) -> None:
        """Later imports are left alone."""
        self._hooks.switch_off()
        self._import_hook.remove()

    def prepare(self, tree: _ast.Module, filename: str, lines: list[str]) -> AddHooks:
        """Reads code that is run one top-level statement at a time. The result takes each once, in order."""
        return self._rewriter.read_script(tree, filename, "\n".join(lines))

    def begin(self) -> None:
        self._hooks.switch_on()

    def has_evidence(self) -> bool:
        return bool(self._hooks.evidence)

    def take(self, stack: list[StackFrame], new_objects: Iterable[object]) -> list[Item]:
        """The evidence of a moment with that stack: all since the last one. `new_objects` have just got their ids."""
        shared = self._shared_variables.see(new_objects)
        return [*self._outlines.first_seen(stack), *shared, *self._hooks.take_evidence()]

    def finish(self, new_objects: Iterable[object]) -> list[Item]:
        """Stops watching, and gives the evidence that no moment has taken."""
        self._hooks.switch_off()
        return [*self._shared_variables.finish(new_objects), *self._hooks.take_evidence()]

    def listen(self, on_loop_end: Callable[[FrameType], None], on_new_code: Callable[[], None]) -> None:
        """For a recorder that gets no events. Only Python 3.11 and older have these calls.

        One comes with the frame when an outermost loop of the user's ends. The other comes just before one of the
        user's modules runs, and when one of their tests first does.
        """
        self._hooks.set_loop_end_callback(on_loop_end)
        self._hooks.new_code_callback = on_new_code

    def stop_listening(self) -> None:
        self._hooks.set_loop_end_callback(None)
        self._hooks.new_code_callback = None

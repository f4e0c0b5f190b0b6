"""Shows the user's calls among the names, as `in_FUNCTION`."""

from __future__ import annotations

from .. import origins, sources
from ..shapes.scopes import Call, FrameView, call_of
from .tracebacks import entries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, FrameType

    from ..shapes.scopes import Names

_NO_CALLS = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>", "<module>")
# After endless recursion, the innermost calls say all there is to say.
_MAX_RAISED = 10


def is_users(code: CodeType) -> bool:
    """Whether this is a function or class body whose source is the user's."""
    filename = code.co_filename
    is_own_file = not filename.startswith("<") and not origins.is_library_file(filename)
    return (is_own_file or sources.is_remembered(filename)) and code.co_name not in _NO_CALLS


def show_paused(names: Names, frames: list[FrameType]) -> None:
    """Outermost first. A call that was shown before keeps its identity."""
    views = {id(call_of(view).frame): view for view in names.frames.values()}
    shown = [views.pop(id(f)) if id(f) in views else FrameView(Call(_function(f), f)) for f in frames]
    for ended in views.values():
        call_of(ended).frame = None
    _bind(names, shown)


def show_raised(names: Names, error: BaseException) -> None:
    """The calls that an exception has ended, with their variables as it left them."""
    frames = dict.fromkeys(entry.tb_frame for entry in entries(error) if is_users(entry.tb_frame.f_code))
    calls = [Call(_function(frame), frame, has_raised=True) for frame in [*frames][-_MAX_RAISED:]]
    for call in calls:
        call.variables()
        call.frame = None
    _bind(names, [*map(FrameView, calls)])


def _function(frame: FrameType) -> str:
    return frame.f_code.co_name.strip("<>")


def _bind(names: Names, views: list[FrameView]) -> None:
    names.frames = {}
    counts: dict[str, int] = {}
    for view in views:
        function, name = call_of(view).name, ""
        while not name or name in names.frames or name in names.namespace:
            count = counts[function] = counts.get(function, 0) + 1
            name = f"in_{function}" if count == 1 else f"in_{function}_{count}"
        names.frames[name] = view

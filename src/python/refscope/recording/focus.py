"""The focus: the objects at the watched paths, which are checked at every event in all code."""

from __future__ import annotations

from _thread import get_ident

from .. import raw
from ..shapes import follow
from ..shapes.scopes import call_of
from .moments import Blame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from ..heap import Heap
    from ..messages import WatchedPath
    from .attribution import Attribution
    from .calls import Calls
    from .moments import Moments
    from .tracer import PythonTracer

# In slots compared, beyond what each event is allowed for free.
_CREDIT = 600_000_000
# Each costs a message. Writes that the native tracer keeps itself do not count.
_MOST_REPORTS = 12_000
# Gathering this many members again costs as much as a report.
_MEMBERS_IN_A_REPORT = 500
_CALL_PREFIX = "in_"


class _Watched:
    def __init__(self, path: WatchedPath) -> None:
        self.text = path["path"]
        self.extent = path["extent"]
        self.roots = follow.roots(self.text)
        # The number of the object that the path leads to, and the plain value if it leads to one.
        self.number: int | None = None
        self.plain_value: object = None
        # The call at which the path starts, while that runs.
        self.frame: FrameType | None = None
        self.has_had_call = False


class Focus:
    def __init__(
        self,
        paths: list[WatchedPath],
        heap: Heap,
        tracer: PythonTracer,
        calls: Calls,
        attribution: Attribution,
        moments: Moments,
        name_number: Callable[[str], int],
    ) -> None:
        self._watched = [*map(_Watched, paths)]
        self._heap = heap
        self._tracer = tracer
        self._calls = calls
        self._attribution = attribution
        self._moments = moments
        names = [name for watched in self._watched for name in watched.roots if name.startswith(_CALL_PREFIX)]
        functions = [name[len(_CALL_PREFIX) :] for name in names]
        # `in_f_2` is a call of `f_2`, or the second level of a recursion of `f`.
        functions += [name.rpartition("_")[0] for name in functions if name.rpartition("_")[2].isdigit()]
        self._wanted_calls = [*{*map(name_number, functions)}]
        self._members: list[int] = []
        self._reports = 0
        # The tracer keeps writes only until another thread takes over, so they are all of this one.
        self._keeping_thread = get_ident()
        self.has_seen_write = False
        self.reports_every_write = False

    def is_spent(self) -> bool:
        return self._reports > _MOST_REPORTS

    def send_kept_writes(self) -> None:
        """Sends the writes that the tracer has kept to itself. It must come before any scan or release."""
        kept, has_lost_writes = self._tracer.replay()
        self._reports += len(kept) // 4
        for sites, records in kept:
            self._heap.send_records(records)
            blame = Blame(sites, True, self._keeping_thread) if sites else self._attribution.of_stretch()
            self._moments.send(blame, is_folded=sites is None, takes_evidence=False)
        if has_lost_writes:
            self._heap.scan(self._members, is_thorough=False)
            self._moments.send(self._attribution.of_stretch(), is_folded=True, takes_evidence=False)

    def report_members(self, other_thread: int | None) -> Blame:
        """Sends what has changed since the previous event. Returns where that happened."""
        self._reports += 1
        sendings = self._heap.sendings
        self._heap.scan(self._members, is_thorough=False)
        self.has_seen_write |= self._heap.sendings != sendings
        blame = self._attribution.of_last_event(other_thread)
        self._moments.send(blame if blame.is_exact else self._attribution.of_stretch(), takes_evidence=False)
        return blame

    def report_unseen_writes(self) -> None:
        """Sends what untraced code has changed, so that the next line is not blamed for it."""
        self._heap.scan([*self._members, *self._holders()], is_thorough=False)
        self._moments.send(self._attribution.of_stretch().inexact(), takes_evidence=False)
        self.arm()

    def report_rebinding(self, blame: Blame, made_here: Callable[[], list[int | None]]) -> None:
        """Sends the holders along the paths. The running calls must be attached.

        Those may have changed in other slots too, earlier in the stretch. So `blame` holds only for the first path.
        """
        self._heap.scan([*self._heap.scopes(), *self._holders()], is_thorough=False)
        rebinding = (self._watched[0].text, blame.sites) if blame.is_exact else None
        stretch = self._attribution.of_stretch()
        self._moments.send(stretch, rebinding=rebinding, made_here=made_here(), takes_evidence=False)

    def arm(self) -> None:
        """Follows the paths again, and tells the tracer what to check from now on."""
        slots: list[Any] = []
        whole_holders: list[int] = []
        for watched in self._watched:
            self._guard(watched, slots, whole_holders)
        self._gather_members()
        self._keeping_thread = get_ident()
        may_fold = not self.reports_every_write and not self._attribution.others.are_busy()
        self._tracer.focus_on(self._members, slots, whole_holders, self._wanted_calls, may_fold, _CREDIT)

    def _gather_members(self) -> None:
        table = self._heap.table
        deep = [w.number for w in self._watched if w.number is not None and w.extent == "contents"]
        shallow = [w.number for w in self._watched if w.number is not None and w.extent == "object"]
        while True:
            members = [*dict.fromkeys([*table.reach(deep, True), *table.reach(shallow, False)])]
            self._reports += len(members) // _MEMBERS_IN_A_REPORT
            joined = [*{*members}.difference(self._members)]
            self._members = members
            if not joined:
                return
            # What changed in them before they joined must not be blamed on the next line.
            self._heap.scan(joined, is_thorough=False)
            self._moments.send(self._attribution.of_stretch(), takes_evidence=False)

    def _follow(self, watched: _Watched) -> follow.Followed | None:
        """None if the path starts at a call that has ended. It then keeps the object that it had."""
        names = self._heap.names
        call_name = next((name for name in watched.roots if name in names.frames), None)
        if call_name is None:
            watched.frame = None
            if watched.has_had_call:
                return None
        else:
            watched.has_had_call = True
            # A call of another thread is not attached. Its frame was kept when that thread last looked.
            watched.frame = call_of(names.frames[call_name]).frame or watched.frame
        variables = self._calls.variables(watched.frame) if watched.frame else None
        return follow.follow(watched.text, names.namespace, lambda name: variables if name == call_name else None)

    def _holders(self) -> list[int]:
        hops = [hop for followed in map(self._follow, self._watched) if followed for hop in followed.hops]
        return [number for number in (self._heap.number_of(hop.holder) for hop in hops) if number is not None]

    def _guard(self, watched: _Watched, slots: list[Any], whole_holders: list[int]) -> None:
        followed = self._follow(watched)
        if followed is None:
            return
        for hop in followed.hops:
            if hop.storage is not None:
                slots += hop.storage, hop.key
            elif type(hop.holder) is str and watched.frame is not None:
                slots += self._calls.variable_slot(watched.frame, raw.text(hop.key))
            elif (holder := self._heap.number_of(hop.holder)) is not None:
                whole_holders.append(holder)
        number = self._heap.number_of(followed.value)
        plain_value = followed.value if raw.is_value(followed.value) else None
        self.has_seen_write |= number != watched.number or plain_value is not watched.plain_value
        watched.number = number
        watched.plain_value = plain_value

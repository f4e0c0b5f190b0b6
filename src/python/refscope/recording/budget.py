"""How closely the program is followed. It is counted in work and not in time, so equal input gives equal output.

The unit is one slot compared by the native table, which takes a few nanoseconds.
"""

from __future__ import annotations

from .events import COLD, EVERY, NONE

# Until this much is spent, every line of the user's own code is checked. Then only cold lines are, and a few samples.
_FOR_EVERY_LINE = 36_000_000
# One loop gets no more of it than this, so that some is left for the code that follows.
_FOR_LINES_SEEN_BEFORE = 10_000_000
_FOR_COLD_LINES = 60_000_000
# What the allowance for cold lines grows by, so that it stays in proportion to the program's own work.
_EARNED_BY_A_STEP = 400_000
_EARNED_BY_AN_EVENT = 1

# What a check costs besides the heap's work: the callback, its message, and refscope's reading of that.
_WORK_OF_A_CHECK = 9_000
_WORK_OF_A_FRAME = 150

_EVENTS_BETWEEN_ALARMS = 100_000
# Hearing an event costs about as much as the line itself. After this many, hot code is no longer traced at all.
_EVENTS_BEFORE_RESTING = 500_000
_EVENTS_OF_AN_OBJECT = 10

# In objects looked at, for finding dropped cycles at the collector's frequent, young collections.
_FOR_YOUNG_CYCLES = 200_000
_EARNED_BY_A_COLLECTION = 20


class Budget:
    def __init__(self) -> None:
        self._spent = 0
        self._spent_at_cold_line = 0
        self._steps = 0
        self._events = 0
        self._alarms = 0
        self._next_rest_attempt = 0
        self._for_young_cycles = _FOR_YOUNG_CYCLES
        self.next_alarm = _EVENTS_BETWEEN_ALARMS

    def begin_step(self) -> None:
        self._steps += 1

    def charge(self, heap_work: int, frames: int) -> None:
        self._spent += heap_work + _WORK_OF_A_CHECK + _WORK_OF_A_FRAME * frames

    def charge_work(self, heap_work: int) -> None:
        self._spent += heap_work

    def note_cold_line(self) -> None:
        self._spent_at_cold_line = self._spent

    def pace(self) -> int:
        if self._spent < min(_FOR_EVERY_LINE, self._spent_at_cold_line + _FOR_LINES_SEEN_BEFORE):
            return EVERY
        earned = _EARNED_BY_A_STEP * self._steps + _EARNED_BY_AN_EVENT * self._events
        return COLD if self._spent < _FOR_COLD_LINES + earned else NONE

    def ring(self, events: int) -> bool:
        """Sets the next alarm. Returns whether this one is to take a sample, as ever fewer do."""
        self._events = events
        self.next_alarm = events + _EVENTS_BETWEEN_ALARMS
        self._alarms += 1
        return self._alarms & (self._alarms - 1) == 0

    @staticmethod
    def should_rest(events: int, latest_cold: int) -> bool:
        return events - latest_cold >= max(_EVENTS_BETWEEN_ALARMS, _EVENTS_BEFORE_RESTING - events)

    def allows_rest(self, objects: int) -> bool:
        """Whether to find out if the heap allows a rest. That takes a pass over its objects, so it is spaced out."""
        if self._events < self._next_rest_attempt:
            return False
        self._next_rest_attempt = self._events + _EVENTS_OF_AN_OBJECT * objects
        return True

    def allows_young_cycles(self, objects: int) -> bool:
        """Charges for it if so."""
        self._for_young_cycles += _EARNED_BY_A_COLLECTION
        if self._for_young_cycles < objects:
            return False
        self._for_young_cycles -= objects
        return True

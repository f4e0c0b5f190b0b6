"""Answers refscope's requests, as `docs/probe.md` describes them."""

from __future__ import annotations

import os
import sys
from _thread import _count as count_other_threads
from _thread import get_ident

from . import scalars, scope
from .annotating import ModuleAnnotations
from .channel import Closed, to_json
from .containers import ContainerBuilder
from .heap import Heap
from .rebuild.builder import Builder
from .rebuild.definitions import Definitions
from .recording.recorder import Recorder
from .running.compiling import is_recorded
from .running.ending import announce, run_exit_work
from .running.guard import Guard, failure
from .running.typed import Prompt, trimmed
from .shapes import leaves
from .watching import Watcher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .channel import Channel
    from .messages import (
        Abandon,
        Advance,
        Answer,
        Ending,
        Error,
        Event,
        Follow,
        FoundModule,
        Moment,
        OpenScript,
        Pause,
        Record,
        Request,
        Run,
        Setup,
        WatchedPath,
    )
    from .running.compiling import Statement
    from .running.keyboard import Keyboard
    from .running.script import Script
    from .shapes.scopes import Names

_VERSION = ".".join(map(str, sys.version_info[:3]))


class _ForkEnded(Closed):
    """A child that the script has forked has come to the script's end."""

    def __init__(self, status: int) -> None:
        self.status = status


class Session:
    def __init__(self, channel: Channel, names: Names, definitions: list[str], library: str | None = None) -> None:
        """`definitions` are those of a running program, to be sent with its capture. `library` is as for `Heap`."""
        self._channel = channel
        self._names = names
        self._unsent_definitions = definitions
        self._has_started = False
        self._thread = get_ident()
        self.guard = Guard()
        # What `self_check` found wrong with this Python, to be sent with the first event.
        self.start_warning: str | None = None
        self.heap = Heap(names, channel.send_records, library)
        self._annotations = ModuleAnnotations(names.namespace)
        self._watcher = Watcher(self.heap.number_of)
        self._recorder = Recorder(self.heap, self._watcher, self._send_moment)
        # The number of the first object that the running step has made.
        self._first_number = 0
        # As in Python's own prompt, the value of a typed expression lives on as `_`.
        self._typed_result: object = None
        # What is known about the cause of the exception that has ended the step.
        self._error_evidence: list[dict[str, object]] = []
        self._prompt = Prompt(names, self._watcher, self._recorder.evaluate)
        self._definitions = Definitions(names, self._watcher)
        self._recorded: set[str] = set()
        self._queued: dict[int, Record] = {}
        self._containers = ContainerBuilder(self.heap)
        self._script: Script | None = None
        self._keyboard: Keyboard | None = None

    def serve(self) -> int | None:
        """Returns the status with which the program is to exit, or None when refscope has gone."""
        try:
            request = self._next_request()
            while request["op"] != "exit":
                self._handle(request)
                request = self._next_request()
            return request["status"]
        except _ForkEnded as ended:
            return ended.status
        except Closed:
            return None
        finally:
            self._take_input(False)
            self.guard.enter_user_code()

    def has_script(self) -> bool:
        return self._script is not None

    def release(self) -> None:
        """Lets go of every object at once; the collector would find the session's cycles only later."""
        self._watcher.close()
        self._recorder.close()
        vars(self).clear()

    def _next_request(self) -> Request:
        request = self._channel.receive(self.heap.table.read_json)
        if not self._has_started:
            self._has_started = True
            self._send({"started": {"version": _VERSION, "warning": self.start_warning}})
        self._first_number = self.heap.table.reserve(request["next_id"])
        return request

    def _handle(self, request: Request) -> None:
        if request["op"] == "load":
            self._queued.update({record["id"]: record for record in request["objects"]})
        elif request["op"] == "containers":
            self._containers.add(request)
        elif request["op"] == "reach":
            from .running.reach import reach_of

            self._done({"reached": reach_of(trimmed(request["source"]), request["unrun_sources"])})
        elif request["op"] == "input":
            # It answers a step that was interrupted while it waited for the line.
            pass
        elif request["op"] == "apply":
            self._done(self._apply(request["setup"]))
        elif request["op"] == "capture":
            self._done(self._capture())
        elif request["op"] == "open":
            self._done(self._open_leaf(request["id"]))
        elif request["op"] == "script":
            self._done(self._open_script(request))
        elif request["op"] == "run":
            self._done(self._run(request))
        elif request["op"] == "advance":
            self._done(self._advance(request))
        elif request["op"] == "follow":
            self._done(self._follow_exit_work(request))
        elif request["op"] == "abandon":
            self._done(self._drop_frames())
        else:
            raise ValueError(f"unknown request {request['op']!r}")

    def _send(self, event: Event) -> None:
        self.guard.flush()
        self._channel.send(to_json(event))

    def _send_moment(self, moment: Moment) -> None:
        # A watched write goes at once, in case the process dies. With threads that would let another one take over.
        is_urgent = self._recorder.is_watching() and not count_other_threads()
        (self._channel.send if is_urgent else self._channel.send_soon)(to_json({"moment": moment}))

    def _done(self, answer: Answer) -> None:
        self.heap.take_new_functions()
        self.heap.table.take_held_elsewhere()
        self._send({"done": answer})

    def _apply(self, setup: Setup | None) -> Answer:
        containers, self._containers = self._containers, ContainerBuilder(self.heap)
        containers.link()
        builder = Builder(self.heap, self._queued, self._definitions)
        self._queued = {}
        further: dict[str, object] = {}
        if setup is None:
            # This cannot be interrupted: half a restore would leave objects that match no step.
            builder.apply(further)
        else:
            # Earlier statements may have bound names. The file's code runs without them, and the records put them back.
            set_aside = [self._names.namespace.pop(name) for name in self._names.shown()]
            _, ending = self.guard.run(lambda: self._load_source(setup))
            if not ending:
                known = {*setup["known_names"]}
                further = {name: value for name, value in self._names.shown().items() if name not in known}
                _, ending = self.guard.run(lambda: builder.apply(further), collects=False)
            set_aside.clear()
            if ending:
                return {"failed": _error_of(ending)}
        containers.finish()
        builder.start_tracking()
        self.heap.send([*builder.identified(), *([0] if further else [])])
        warnings = self._definitions.warnings + builder.warnings
        self._definitions.warnings = []
        return {"built": {"stand_ins": builder.stand_ins(), "warnings": warnings}}

    def _load_source(self, setup: Setup) -> None:
        scope.configure(packages=setup["own_packages"])
        if setup["folder"]:
            # Last, so that nothing beside a data file can take the place of an installed module.
            sys.path += [folder for folder in dict.fromkeys([setup["folder"], os.getcwd()]) if folder not in sys.path]
        if setup["code"]:
            self._definitions.run_code(setup["code"])
        self._definitions.load(setup["definitions"])
        self._recorded.update(setup["definitions"])

    def _capture(self) -> Answer:
        self.heap.owe(0)
        self.heap.scan()
        return {"described": {"definitions": self._unsent_definitions}}

    def _open_leaf(self, number: int) -> Answer:
        if number in self.heap.objects:
            leaves.opened.add(id(self.heap.objects[number]))
            self.heap.send([number])
        return {"described": {"definitions": []}}

    def _run(self, request: Run) -> Answer:
        self._begin_step(request["ask_input"], request["watched"])
        ending = self._run_step(lambda: self._prompt.run(request["source"], self._given_values(request)))
        if self._channel.is_forked():
            os._exit(self._end_fork(ending))
        if self._recorder.result() is not None:
            self._typed_result = self._recorder.result()
        return self._end_step(ending, self._prompt.started)

    def _given_values(self, request: Run) -> dict[str, object]:
        objects = self.heap.objects
        given = request["given"].items()
        return {name: objects.get(value[0]) if type(value) is list else scalars.decode(value) for name, value in given}

    def _follow_exit_work(self, request: Follow) -> Answer:
        self._names.frames = {}
        self._begin_step(False, request["watched"])
        return self._end_step(self._run_step(lambda: self._recorder.follow(run_exit_work)), [])

    def _open_script(self, request: OpenScript) -> Answer:
        from .running.script import Script

        for revealed in request["revealed"]:
            leaves.reveal(revealed)
        path, module = os.path.abspath(request["path"]), None
        if request["module"] is not None:
            from .running.modules import MainModule

            module = MainModule(request["module"], request["arguments"])
            _, ending = self.guard.run(module.find)
            if ending:
                return {"failed": _error_of(ending)}
            path = module.path
        try:
            self._script = Script(request, module, self._names.namespace, self._watcher)
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            return {"failed": failure(error, path)["error"]}
        found: FoundModule | None = {"path": module.path, "source": module.source} if module else None
        return {"parsed": {"statements": self._script.listing(), "module": found}}

    def _advance(self, request: Advance) -> Answer:
        script, index = self._script, request["statement"]
        assert script is not None, "`script` comes before `advance`"
        self._names.frames = {}
        self._begin_step(request["ask_input"], request["watched"])
        ending = self._run_step(lambda: self._run_statement(script, request), script.program.filename)
        if self._channel.is_forked() and not ending:
            _, ending = self.guard.run(lambda: script.run_from(index + 1))
        if self._channel.is_forked():
            raise _ForkEnded(self._end_fork(ending))
        return self._end_step(ending, [script.program.statements[index]])

    def _run_step(self, action: Callable[[], object], script: str = "") -> Ending:
        """An exception is examined while the objects that it was about are still alive."""

        def run_and_examine() -> object:
            try:
                return action()
            except Exception as error:
                from .errors import evidence_of

                self._error_evidence = evidence_of(error, self.heap.number_of)
                raise

        return self.guard.run(run_and_examine, script)[1]

    def _run_statement(self, script: Script, request: Advance) -> None:
        statement = script.program.statements[request["statement"]]
        try:
            if script.has_packages_to_import():
                self._recorder.follow(script.import_packages)
            code = script.compile(request["statement"])
            stepper = None
            if request["mode"] != "statement":
                from .running.stepper import Stepper

                stepper = Stepper(code, request, lambda place: self._pause(place, statement, request))
            self._recorder.evaluate(code, self._names.namespace, stepper=stepper)
        except SystemExit as error:
            announce(error)
            raise
        except (Exception, KeyboardInterrupt) as error:
            announce(error)
            # Only for a person at the keys: a report's paths must hold after the statement.
            if request["ask_input"]:
                from .running.frames import show_raised

                show_raised(self._names, error)
            raise

    def _pause(self, place: Pause, statement: Statement, begun_by: Advance) -> Advance | Abandon:
        """Answers requests from inside the paused statement, until one resumes or abandons it."""
        if self._channel.is_forked():
            return {**begun_by, "mode": "statement"}
        self.guard.leave_user_code()
        self._done(self._end_step({"paused": place}, [statement]))
        request = self._next_request()
        while request["op"] != "advance" and request["op"] != "abandon":
            self._handle(request)
            request = self._next_request()
        if request["op"] == "advance":
            self._begin_step(request["ask_input"], request["watched"])
        else:
            self._begin_step(False, [])
        self.guard.enter_user_code()
        return request

    def _drop_frames(self) -> Answer:
        self._names.frames = {}
        self._begin_step(False, [])
        return self._end_step({}, [])

    def _begin_step(self, asks_input: bool, watched: list[WatchedPath]) -> None:
        self._take_input(asks_input)
        self._recorder.watch(watched)
        self._recorder.begin_step()
        self._error_evidence = []
        self._watcher.begin()

    def _end_step(self, ending: Ending, started: list[Statement]) -> Answer:
        self._annotations.gather()
        needed = [s.text for s in started if is_recorded(s, self._names.namespace, self._is_new)]
        definitions = [text for text in needed if text not in self._recorded]
        self._recorded.update(definitions)
        recorded = self._recorder.finish_step(self.guard.run)
        evidence = [*self._watcher.finish(self.heap.take_new_functions()), *self._error_evidence]
        return {"stepped": {**ending, **recorded, "definitions": definitions, "evidence": evidence}}

    def _is_new(self, obj: object) -> bool:
        number = self.heap.number_of(obj)
        return number is None or number >= self._first_number

    def _take_input(self, is_wanted: bool) -> None:
        if is_wanted and self._keyboard is None:
            from .running.keyboard import Keyboard

            self._keyboard = Keyboard(self._ask)
        if self._keyboard is not None:
            self._keyboard.install(is_wanted)

    def _ask(self, prompt: str) -> str | None:
        # Another thread would take requests that are meant for this one.
        if self._channel.is_forked() or get_ident() != self._thread:
            return None
        self._send({"input": {"prompt": prompt}})
        request = self._channel.receive()
        return request["text"] if request["op"] == "input" else None

    def _end_fork(self, ending: Ending) -> int:
        """The exit status of a child that the user's code has forked. It has no step to report its error in."""
        if "error" in ending:
            sys.stderr.write(ending["error"]["traceback"])
        self.guard.flush()
        return ending.get("exited", 1 if ending else 0)


def _error_of(ending: Ending) -> Error:
    """For code that had to come to its end, where even `sys.exit(0)` is a failure."""
    return ending.get("error") or {"type": "SystemExit", "message": "", "traceback": ""}

"""Answers refscope's requests, as `docs/probe.md` describes them."""

from __future__ import annotations

import os
import sys
from _thread import get_ident

from . import scalars, watch
from .channel import Closed, from_json, to_json
from .heap import Heap
from .rebuild.builder import Builder
from .rebuild.definitions import Definitions
from .running.compiling import is_recorded
from .running.guard import Guard, failure
from .running.script import Script
from .running.typed import Prompt
from .shapes import callables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .channel import Channel
    from .messages import Abandon, Advance, Answer, Ending, Event, OpenScript, Pause, Request, Run, Setup
    from .rebuild.records import Record
    from .running.compiling import Statement
    from .running.keyboard import Keyboard
    from .shapes.scopes import Names

_VERSION = ".".join(map(str, sys.version_info[:3]))


class Session:
    def __init__(self, channel: Channel, names: Names, definitions: list[str]) -> None:
        """`definitions` are those of a running program, to be sent with its capture."""
        self._channel = channel
        self._names = names
        self._unsent_definitions = definitions
        self._has_started = False
        self._thread = get_ident()
        self.guard = Guard()
        self.heap = Heap(names, self._send_records)
        self._prompt = Prompt(names)
        self._definitions = Definitions(names)
        self._recorded: set[str] = set()
        self._queued: dict[int, Record] = {}
        self._script: Script | None = None
        self._keyboard: Keyboard | None = None

    def serve(self) -> None:
        """Returns when refscope has gone."""
        try:
            while True:
                self._handle(self._next_request())
        except Closed:
            return
        finally:
            self._take_input(False)
            self.guard.enter_user_code()

    def release(self) -> None:
        """Lets go of every object at once; the collector would find the session's cycles only later."""
        vars(self).clear()

    def _next_request(self) -> Request:
        request = self._channel.receive()
        if not self._has_started:
            self._has_started = True
            self._send({"started": {"version": _VERSION}})
        self.heap.next_number = max(self.heap.next_number, request["next_id"])
        return request

    def _handle(self, request: Request) -> None:
        if request["op"] == "load":
            self._queued.update({record["id"]: record for record in request["objects"]})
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
        elif request["op"] == "abandon":
            self._done(self._drop_frames())
        else:
            raise ValueError(f"unknown request {request['op']!r}")

    def _send(self, event: Event) -> None:
        self.guard.flush()
        self._channel.send(to_json(event))

    def _send_records(self, records: list[str]) -> None:
        self._channel.send(f'{{"objects":[{",".join(records)}]}}')

    def _done(self, answer: Answer) -> None:
        self.heap.take_new()
        self._send({"done": answer})

    def _apply(self, setup: Setup | None) -> Answer:
        builder = Builder(self.heap, self._queued, self._definitions)
        self._queued = {}
        further: dict[str, object] = {}
        if setup is None:
            # This cannot be interrupted: half a restore would leave objects that match no step.
            builder.apply(further)
        else:
            _, ending = self.guard.run(lambda: self._load_source(setup))
            if not ending:
                known = {*setup["known_names"]}
                further = {name: value for name, value in self._names.shown().items() if name not in known}
                _, ending = self.guard.run(lambda: builder.apply(further), collects=False)
            if ending:
                return {"failed": ending.get("error") or {"type": "SystemExit", "message": "", "traceback": ""}}
        builder.start_tracking()
        self.heap.send([*builder.identified(), *([0] if further else [])])
        warnings = self._definitions.warnings + builder.warnings
        self._definitions.warnings = []
        return {"built": {"stand_ins": builder.stand_ins(), "warnings": warnings}}

    def _load_source(self, setup: Setup) -> None:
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
            callables.opened.add(id(self.heap.objects[number]))
            self.heap.accept([number])
            self.heap.send([number])
        return {"described": {"definitions": []}}

    def _run(self, request: Run) -> Answer:
        last = request["last"]
        last = self.heap.objects.get(last[0]) if type(last) is list else scalars.decode(last)
        self._begin_step(request["ask_input"])
        result, ending = self.guard.run(lambda: self._prompt.run(request["source"], last))
        self._leave_if_forked(ending)
        return self._end_step(result, ending, self._prompt.started)

    def _open_script(self, request: OpenScript) -> Answer:
        path = os.path.abspath(request["path"])
        try:
            self._script = Script(path, request["source"], request["argv"], self._names.namespace)
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            return {"failed": failure(error, path)["error"]}
        return {"parsed": {"statements": self._script.listing()}}

    def _advance(self, request: Advance) -> Answer:
        script, index = self._script, request["statement"]
        assert script is not None, "`script` comes before `advance`"
        self._names.frames = {}
        self._begin_step(request["ask_input"])
        result, ending = self.guard.run(lambda: self._run_statement(script, request), script.program.filename)
        if self._channel.is_forked() and not ending:
            _, ending = self.guard.run(lambda: script.run_from(index + 1))
        self._leave_if_forked(ending)
        return self._end_step(result, ending, [script.program.statements[index]])

    def _run_statement(self, script: Script, request: Advance) -> object:
        code, statement = script.compile(request["statement"]), script.program.statements[request["statement"]]
        try:
            if request["mode"] == "statement":
                return eval(code, self._names.namespace)
            from .running.stepper import Stepper

            return Stepper(self._names, lambda place: self._pause(place, statement, request)).run(code, request)
        except (Exception, KeyboardInterrupt) as error:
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
        self._done(self._end_step(None, {"paused": place}, [statement]))
        request = self._next_request()
        while request["op"] != "advance" and request["op"] != "abandon":
            self._handle(request)
            request = self._next_request()
        self._begin_step(request["op"] == "advance" and request["ask_input"])
        self.guard.enter_user_code()
        return request

    def _drop_frames(self) -> Answer:
        self._names.frames = {}
        self._begin_step(asks_input=False)
        return self._end_step(None, {}, [])

    def _begin_step(self, asks_input: bool) -> None:
        self._take_input(asks_input)
        watch.begin(self.heap.number_of)

    def _end_step(self, result: object, ending: Ending, started: list[Statement]) -> Answer:
        heap = self.heap
        needed = [s.text for s in started if is_recorded(s, self._names.namespace, heap.number_of)]
        definitions = [text for text in needed if text not in self._recorded]
        self._recorded.update(definitions)
        irreversible = heap.scan()
        if result is not None:
            result = from_json(heap.text(result))
            heap.send(())
        evidence = watch.finish(heap.number_of, heap.take_new())
        return {
            "stepped": {
                **ending,
                "result": result,
                "definitions": definitions,
                "irreversible": irreversible,
                "evidence": evidence,
            }
        }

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

    def _leave_if_forked(self, ending: Ending) -> None:
        """A child that the user's code has forked ends where the program would."""
        if self._channel.is_forked():
            if "error" in ending and "exited" not in ending:
                sys.stderr.write(ending["error"]["traceback"])
            self.guard.flush()
            os._exit(ending.get("exited", 1 if ending else 0))

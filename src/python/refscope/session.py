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
    from collections.abc import Callable

    from .channel import Channel, Message
    from .rebuild.records import Record
    from .running.compiling import Statement
    from .running.keyboard import Keyboard
    from .shapes.scopes import Names

_VERSION = ".".join(map(str, sys.version_info[:3]))


class Session:
    def __init__(self, channel: Channel, names: Names, definitions: list[str]) -> None:
        """`definitions` are those of a running program, to be sent with its capture."""
        self._channel, self._names, self._unsent_definitions = channel, names, definitions
        self._thread = get_ident()
        self.guard = Guard()
        self.heap = Heap(names, self._send_records)
        self._prompt = Prompt(names)
        self._definitions = Definitions(names)
        self._recorded: set[str] = set()
        self._queued: dict[int, Record] = {}
        self._script: Script | None = None
        self._keyboard: Keyboard | None = None
        self._handlers: dict[str, Callable[[Message], Message]] = {
            "apply": self._apply,
            "capture": self._capture,
            "run": self._run,
            "script": self._open_script,
            "advance": self._advance,
            "abandon": self._drop_frames,
            "open": self._open_leaf,
        }

    def serve(self) -> None:
        """Returns when refscope has gone."""
        try:
            self._serve_until(())
        except Closed:
            return
        finally:
            self._take_input({})
            self.guard.enter_user_code()

    def release(self) -> None:
        """Lets go of every object at once; the collector would find the session's cycles only later."""
        vars(self).clear()

    def _serve_until(self, operations: tuple[str, ...]) -> Message:
        while True:
            request = self._channel.receive()
            self.heap.next_number = max(self.heap.next_number, request.get("next_id", 0))
            if request["op"] in operations:
                return request
            if request["op"] == "load":
                self._queued.update({record["id"]: record for record in request["objects"]})
            elif request["op"] != "input":
                self._done(self._handlers[request["op"]](request))

    def _send(self, event: Message) -> None:
        self.guard.flush()
        self._channel.send(to_json(event))

    def _send_records(self, records: list[str]) -> None:
        self._channel.send(f'{{"event":"objects","objects":[{",".join(records)}]}}')

    def _done(self, fields: Message) -> None:
        self.heap.take_new()
        self._send({"event": "done", **fields})

    def _apply(self, request: Message) -> Message:
        records, self._queued = self._queued, {}
        builder = Builder(self.heap, records, self._definitions)
        further: dict[str, object] = {}
        if "known_names" not in request:
            # This cannot be interrupted: half a restore would leave objects that match no step.
            builder.apply(further)
        else:
            _, fields = self.guard.run(lambda: self._load_source(request))
            if not fields:
                known = {*request["known_names"]}
                further = {name: value for name, value in self._names.shown().items() if name not in known}
                _, fields = self.guard.run(lambda: builder.apply(further), collects=False)
            if fields:
                return {"error": {"type": "SystemExit", "message": "", "traceback": ""}, **fields}
        builder.start_tracking()
        self.heap.send([*builder.identified(), *([0] if further else [])])
        warnings, self._definitions.warnings = self._definitions.warnings + builder.warnings, []
        return {"stand_ins": builder.stand_ins(), "warnings": warnings, "version": _VERSION}

    def _load_source(self, request: Message) -> None:
        if request.get("folder"):
            # Last, so that nothing beside a data file can take the place of an installed module.
            sys.path += [folder for folder in dict.fromkeys([request["folder"], os.getcwd()]) if folder not in sys.path]
        if request.get("code"):
            self._definitions.run_code(request["code"])
        self._definitions.load(request.get("definitions", []))
        self._recorded.update(request.get("definitions", []))

    def _capture(self, request: Message) -> Message:
        self.heap.owe(0)
        self.heap.scan()
        return {"definitions": self._unsent_definitions, "version": _VERSION}

    def _open_leaf(self, request: Message) -> Message:
        number = request["id"]
        if number in self.heap.objects:
            callables.opened.add(id(self.heap.objects[number]))
            self.heap.accept([number])
            self.heap.send([number])
        return {}

    def _run(self, request: Message) -> Message:
        last = request.get("last")
        last = self.heap.objects.get(last[0]) if type(last) is list else scalars.decode(last)
        self._begin_step(request)
        result, fields = self.guard.run(lambda: self._prompt.run(request["source"], last))
        self._leave_if_forked(fields)
        return self._end_step(result, fields, self._prompt.started)

    def _open_script(self, request: Message) -> Message:
        path = os.path.abspath(request["path"])
        try:
            self._script = Script(path, request["source"], request.get("argv") or [], self._names.namespace)
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            return {**failure(error, path), "version": _VERSION}
        return {"statements": self._script.listing(), "version": _VERSION}

    def _advance(self, request: Message) -> Message:
        script, index = self._script, request["statement"]
        assert script is not None, "`script` comes before `advance`"
        self._names.frames = {}
        self._begin_step(request)
        result, fields = self.guard.run(lambda: self._run_statement(script, request), script.program.filename)
        if self._channel.is_forked() and not fields:
            _, fields = self.guard.run(lambda: script.run_from(index + 1))
        self._leave_if_forked(fields)
        return self._end_step(result, fields, [script.program.statements[index]])

    def _run_statement(self, script: Script, request: Message) -> object:
        code, statement = script.compile(request["statement"]), script.program.statements[request["statement"]]
        try:
            if request["mode"] == "statement":
                return eval(code, self._names.namespace)
            from .running.stepper import Stepper

            return Stepper(self._names, lambda place: self._pause(place, statement)).run(code, request)
        except (Exception, KeyboardInterrupt) as error:
            # Only for a person at the keys: a report's paths must hold after the statement.
            if request.get("ask_input"):
                from .running.frames import show_raised

                show_raised(self._names, error)
            raise

    def _pause(self, place: Message, statement: Statement) -> Message:
        """Answers requests from inside the paused statement, until one resumes it."""
        if self._channel.is_forked():
            return {"op": "advance", "mode": "statement"}
        self.guard.leave_user_code()
        self._done(self._end_step(None, {"paused": place}, [statement]))
        request = self._serve_until(("advance", "abandon"))
        self._begin_step(request)
        self.guard.enter_user_code()
        return request

    def _drop_frames(self, request: Message) -> Message:
        self._names.frames = {}
        self._begin_step(request)
        return self._end_step(None, {}, [])

    def _begin_step(self, request: Message) -> None:
        self._take_input(request)
        watch.begin(self.heap.number_of)

    def _end_step(self, result: object, fields: Message, started: list[Statement]) -> Message:
        heap = self.heap
        needed = [s.text for s in started if is_recorded(s, self._names.namespace, heap.number_of)]
        definitions = [text for text in needed if text not in self._recorded]
        self._recorded.update(definitions)
        irreversible = heap.scan()
        if result is not None:
            fields["result"] = from_json(heap.text(result))
            heap.send(())
        evidence = watch.finish(heap.number_of, heap.take_new())
        return {**fields, "definitions": definitions, "irreversible": irreversible, "evidence": evidence}

    def _take_input(self, request: Message) -> None:
        if request.get("ask_input") and self._keyboard is None:
            from .running.keyboard import Keyboard

            self._keyboard = Keyboard(self._ask)
        if self._keyboard is not None:
            self._keyboard.install(bool(request.get("ask_input")))

    def _ask(self, prompt: str) -> str | None:
        # Another thread would take requests that are meant for this one.
        if self._channel.is_forked() or get_ident() != self._thread:
            return None
        self._send({"event": "input", "prompt": prompt})
        text: str | None = self._channel.receive().get("text")
        return text

    def _leave_if_forked(self, fields: Message) -> None:
        """A child that the user's code has forked ends where the program would."""
        if self._channel.is_forked():
            if "error" in fields and "exited" not in fields:
                sys.stderr.write(fields["error"]["traceback"])
            self.guard.flush()
            os._exit(fields.get("exited", 1 if fields else 0))

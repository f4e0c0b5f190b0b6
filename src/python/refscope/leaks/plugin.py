"""The pytest plugins: they report on the run, narrow it, and mark where each test's doing begins and ends."""

from __future__ import annotations

import gc
import os
from os import kill
from time import sleep

import pytest

from .. import scope
from . import brevity, roots
from .imports import ImportObserver
from .state import State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from .events import Events, Plan, Selected

    Wrapper = Generator[None, Any, None]

# What a further run must not do: stop early, wait for a person, or overwrite what the suite's own run left behind.
_OPTIONS_OF_A_RERUN = {"maxfail": 0, "usepdb": False, "trace": False, "xmlpath": None, "htmlpath": None}
_OPTIONS_OF_THE_CACHE = {"lf": False, "failedfirst": False, "newfirst": False, "stepwise": False}
_PLUGINS_OF_THE_CACHE = ("lfplugin", "nfplugin", "stepwiseplugin")
_PAUSE = 0.005


def plugins_for(plan: Plan, events: Events) -> list[object]:
    plugins: list[object] = [Reporter(events)]
    if plan["only"]:
        plugins.append(Selection(plan["only"]))
    if plan["purpose"] == "trace":
        plugins.append(Shortcuts(plan["only"]))
    if plan["after_process"] is not None:
        plugins.append(Succession(plan["after_process"]))
    if plan["purpose"] != "outcomes":
        plugins.append(Survey(plan, events))
    return plugins


def _file_of(item: Any) -> str:
    """`path` is new in pytest 7."""
    return str(getattr(item, "path", None) or item.fspath)


class Reporter:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._has_failed = False
        self._switched_off: list[str] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_configure(self, config: Any) -> None:
        if getattr(config.option, "dist", "no") != "no" and getattr(config.option, "tx", None):
            vars(config.option).update(dist="no", tx=[], numprocesses=0)
            self._switched_off.append("xdist")
            self._events.send("xdist_off")

    def pytest_collectreport(self, report: Any) -> None:
        if report.failed:
            self._events.send("collection_error", place=report.nodeid)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: Any) -> None:
        config = session.config
        files = [*dict.fromkeys(map(_file_of, session.items))]
        scope.configure(folders=[str(config.rootpath)], files=files)
        self._events.send(
            "collected",
            root=str(config.rootpath),
            test_modules=[module.__name__ for module in roots.modules_of_tests(session)],
            given_paths=[*map(str, config.option.file_or_dir or ())],
            plugins=[*filter(config.pluginmanager.has_plugin, ("_cov", "randomly")), *self._switched_off],
        )

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: Any) -> Wrapper:
        self._has_failed = False
        self._events.send("test_begins", id=item.nodeid, file=_file_of(item))
        outcome = yield
        if outcome.excinfo is None:
            self._events.add("test_ends", failed=self._has_failed)

    def pytest_runtest_logreport(self, report: Any) -> None:
        self._has_failed = self._has_failed or report.failed

    def pytest_keyboard_interrupt(self) -> None:
        self._events.send("interrupted")

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        self._events.send("session_ends")


class Selection:
    """Runs just the given tests, in their order, with the suite's own options."""

    def __init__(self, only: list[Selected]) -> None:
        self._only = only

    @pytest.hookimpl(tryfirst=True)
    def pytest_configure(self, config: Any) -> None:
        vars(config.option).update(_OPTIONS_OF_A_RERUN, **_OPTIONS_OF_THE_CACHE, pyargs=False)
        config.args = [*dict.fromkeys(test["file"] for test in self._only if os.path.exists(test["file"]))]

    def pytest_sessionstart(self, session: Any) -> None:
        manager = session.config.pluginmanager
        for name in filter(manager.has_plugin, _PLUGINS_OF_THE_CACHE):
            manager.unregister(name=name)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[Any]) -> Wrapper:
        by_id = {item.nodeid: item for item in items}
        yield
        items[:] = [by_id[test["id"]] for test in self._only if test["id"] in by_id]


class Shortcuts:
    """Spares the run for the lines work that tells nothing about them. At worst this costs a leak its line.

    The suite's own run and the proofs of harm do without it, since their results must be those of plain pytest.
    """

    def __init__(self, only: list[Selected]) -> None:
        # The names of the classes and functions that are wanted, under the id of their module or class.
        self._wanted: dict[str, set[str]] = {}
        for test in only:
            file, _, inside = test["id"].partition("::")
            names = inside.partition("[")[0].split("::")
            for depth, name in enumerate(names):
                self._wanted.setdefault("::".join([file, *names[:depth]]), set()).add(name)
        # Imports make many objects and little garbage.
        self._collects = gc.isenabled()
        gc.disable()

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(self, collector: Any, name: str) -> list[object] | None:
        """Collects nothing for the other names, unless a plugin has renamed a test."""
        wanted = self._wanted.get(collector.nodeid)
        is_spared = wanted is not None and name not in wanted and wanted <= vars(collector.obj).keys()
        return [] if is_spared else None

    def pytest_collection_finish(self) -> None:
        gc.freeze()
        if self._collects:
            gc.enable()

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self) -> None:
        gc.freeze()


class Succession:
    """Holds the tests back until the suite's own process has gone, and with it all that it had open."""

    def __init__(self, process: int) -> None:
        self._process = process

    @pytest.hookimpl(trylast=True)
    def pytest_collection_finish(self) -> None:
        try:
            while True:
                kill(self._process, 0)
                sleep(_PAUSE)
        except OSError:
            return


class Survey:
    """Compares the state for as long as tests run, starting from how collection left it."""

    def __init__(self, plan: Plan, events: Events) -> None:
        self._plan = plan
        self._events = events

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtestloop(self, session: Any) -> Wrapper:
        if not session.items or session.config.option.collectonly:
            yield
            return
        finds_lines = self._plan["purpose"] == "trace"
        if finds_lines:
            brevity.read_only_what_is_needed(self._plan["only"])
        state = State(self._events, session, finds_lines)
        imports = ImportObserver(state)
        imports.install()
        session.config.pluginmanager.register(Boundaries(state, self._plan["only"]))
        yield
        imports.remove()
        state.close()


class Boundaries:
    """Tells `state` who is at work: the test with its own fixtures, or a wider-scoped fixture."""

    def __init__(self, state: State, only: list[Selected]) -> None:
        self._state = state
        self._watched = {test["id"]: test["watch"] for test in only}
        # The wider-scoped fixtures whose teardown has begun, by `id`.
        self._ending: set[int] = set()

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: Any) -> Wrapper:
        self._state.begin_test(self._watched.get(item.nodeid, []))
        outcome = yield
        # An interrupted test has not been torn down, so what it has changed may yet be put back.
        if outcome.excinfo is None:
            self._state.end_test()
        else:
            self._state.close()

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Wrapper:
        if fixturedef.scope == "function":
            yield
            return
        owner = {"fixture": {"name": fixturedef.argname, "is_session": fixturedef.scope == "session"}}
        self._state.enter(owner)
        outcome = yield
        if outcome.excinfo is None:
            self._state.show_fixture(fixturedef, outcome.get_result())
        self._state.leave()

        def begin_teardown() -> None:
            self._ending.add(id(fixturedef))
            self._state.enter(owner)
            self._state.hide_fixture(fixturedef)

        # Finalizers run last to first, so this one comes before the fixture's own.
        fixturedef.addfinalizer(begin_teardown)

    def pytest_fixture_post_finalizer(self, fixturedef: Any) -> None:
        if id(fixturedef) in self._ending:
            self._ending.remove(id(fixturedef))
            self._state.leave()
            self._state.end_fixture(fixturedef.argname)

"""The part of `refscope leaks` that runs inside pytest. `docs/leaks.md` describes the whole.

`src/leaks` starts one process for each run of pytest, gives it a plan, and reads the events that it appends to a file.
"""

from __future__ import annotations

import atexit
import os
import sys

from .. import scope
from ..channel import from_json
from .events import Events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Plan


def main(plan_file: str | None = None) -> int:
    """Runs pytest as `python -m pytest` would, and returns its exit status.

    Without `plan_file`, it imports pytest first, and then waits for that name on standard input.
    """
    sys.path.insert(0, os.getcwd())
    try:
        import pytest
    except ImportError as error:
        Events(_read_plan(plan_file)["events"]).send("no_pytest", python=sys.executable, reason=str(error))
        return 2
    # Our own bytecode goes to refscope's cache folder, whatever the user wants for theirs.
    setting = sys.dont_write_bytecode
    sys.dont_write_bytecode = False
    from .plugin import plugins_for

    sys.dont_write_bytecode = setting
    if plan_file is None:
        _import_default_plugins()
    plan = _read_plan(plan_file)
    events = Events(plan["events"])
    scope.configure(packages=plan["own"])
    if plan["purpose"] == "survey":
        # Handlers run last to first, so this one comes after the suite's.
        atexit.register(events.send, "exiting")
    if plan["purpose"] == "trace" and sys.dont_write_bytecode:
        # Nobody reads this run's failures, and with no cache, rewriting the assertions is most of its collection.
        plan["arguments"].insert(0, "--assert=plain")
    sys.argv = [os.path.join(os.path.dirname(pytest.__file__), "__main__.py"), *plan["arguments"]]
    status = int(pytest.main(plugins=plugins_for(plan, events)))
    events.send("finished", status=status)
    return status


def _import_default_plugins() -> None:
    """pytest would import them next. Their list is private, so it may be missing."""
    for name in getattr(sys.modules.get("_pytest.config"), "default_plugins", ()):
        try:
            __import__(f"_pytest.{name}")
        except ImportError:
            return


def _read_plan(plan_file: str | None) -> Plan:
    with open(plan_file or sys.stdin.buffer.read(), encoding="utf-8") as file:
        plan: Plan = from_json(file.read())
    return plan

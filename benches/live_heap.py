"""Times refscope on a live heap, and its first method call, beside their peers.

usage: python benches/live_heap.py [--instances N] [--deepdiff] [--binary PATH]

Run it with the Python to be measured, after `cargo build --release`. jsonpickle and deepdiff come from PyPI.
"""

from __future__ import annotations

import argparse
import copy
import functools
import importlib.util
import json
import os
import pickle
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent
STEPS = 9
DUMPS = 11
MODEL = """
class Item:
    def __init__(self, number, settings):
        self.number = number
        self.name = f"item {number}"
        self.tags = [number % 7, "new"]
        self.settings = settings

def build(count):
    settings = {"currency": "EUR"}
    return [Item(number, settings) for number in range(count)]
"""
FILLING = """
numbers = []
for number in range(3_000_000):
    numbers.append(number * 3)
"""
# Each of its steps drops what the one before has made.
COLLECTING = "\n".join(
    [
        "import gc, time, model",
        "kept = model.build(10_000)",
        *["dropped = model.build(5_000)"] * 40,
        "if True: start = time.perf_counter(); gc.collect(); print(time.perf_counter() - start)",
    ]
)
SMALL_FILE = {
    "refscope": 1,
    "code": ["class Cart:", "    def add(self, item):", "        self.items.append(item)"],
    "names": {"cart": {"$class": "Cart", "items": []}},
}


def timed(action: Callable[[], object], repeats: int = 3) -> float:
    """The median of some runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def run(*command: object) -> str:
    return subprocess.run([*map(str, command)], check=True, capture_output=True, text=True).stdout


def in_turns(commands: Sequence[Sequence[object]], rounds: int) -> list[float]:
    """The median seconds of each command. They take turns, to share any noise."""
    times = [[timed(functools.partial(run, *command), 1) for command in commands] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]


def processor_time(*command: object) -> float:
    """Steadier than the clock, for a small difference between two long runs."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def step_times(binary: Path, folder: Path, count: int) -> tuple[float, float, float]:
    """The first capture, a step that changes one list, and one that changes the dict that all share.

    Each statement prints the clock as it ends, so the time between two is all that refscope does for a step.
    """
    changes = [f"heap[{count * n // STEPS}].tags.append(1)" for n in range(STEPS)]
    changes += [f"heap[0].settings['rate'] = {n}" for n in range(STEPS)]
    statements = [f"heap = model.build({count})", *changes, "pass"]
    lines = ["import model, time", *(f"if True: {statement}; print(time.perf_counter())" for statement in statements)]
    (folder / "steps.py").write_text("\n".join(lines))
    report = run(binary, "export", folder / "steps.py", "--format", "report", "--python", sys.executable)
    steps = json.loads(report)["steps"][1:]
    assert all(len(step["mutated"]) == 1 for step in steps[1:-1]), "a change was missed"
    assert len(steps[-2]["mutated"][0]["paths"]) == min(count, 50)
    clock = [float(step["stdout"]) for step in steps]
    spans = [later - earlier for earlier, later in zip(clock, clock[1:])]
    return spans[0], statistics.median(spans[1 : 1 + STEPS]), statistics.median(spans[1 + STEPS :])


def first_call_times(binary: Path, folder: Path) -> list[float]:
    """A whole run with one method call, and a Python that does nothing."""
    (folder / "small.json").write_text(json.dumps(SMALL_FILE))
    call = [binary, "get", folder / "small.json", "cart.items", "--trust", "-e", "cart.add(1)"]
    call += ["--python", sys.executable]
    assert run(*call) == "[1]\n"
    return in_turns([call, [sys.executable, "-c", "pass"]], 31)


def show(work: str, seconds: float, peer: str, peer_seconds: float | None, target: float | None) -> None:
    if peer_seconds is None:
        print(f"{work:44} {seconds:8.3f} s   {peer} is not installed")
        return
    aim = f"(target {target})" if target else ""
    print(f"{work:44} {seconds:8.3f} s   {peer:20} {peer_seconds:8.3f} s   {seconds / peer_seconds:6.3f} x {aim}")


def script_times(binary: Path, folder: Path) -> None:
    """Two scripts beside plain Python: one as a whole, and one by the time that it prints."""
    script = folder / "script.py"
    commands = [binary, "export", script, "--format", "report", "--python", sys.executable], [sys.executable, script]
    script.write_text(FILLING)
    ours, plain = in_turns(commands, 11)
    show(f"fill 3,000,000 slots (target {1.5 * plain + 0.5:.2f} s)", ours, "plain Python", plain, None)
    script.write_text(COLLECTING)
    ours = statistics.median(float(json.loads(run(*commands[0]))["steps"][-1]["stdout"]) for _ in range(3))
    plain = statistics.median(float(run(*commands[1])) for _ in range(3))
    show("gc.collect() late in a long script", ours, "plain Python", plain, 2)


def optional(name: str) -> ModuleType | None:
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def measure(options: argparse.Namespace, folder: Path) -> None:
    binary, count = options.binary, options.instances
    (folder / "model.py").write_text(MODEL)
    sys.path[:0] = [str(folder), str(ROOT / "src/python")]
    os.environ["REFSCOPE_BINARY"] = str(binary)
    refscope, model = importlib.import_module("refscope"), importlib.import_module("model")
    print(f"{count:,} instances, Python {sys.version.split()[0]}")
    call, bare = first_call_times(binary, folder)
    show("first method call, whole process", call, "bare python", bare, 3)

    capture, step, shared_step = step_times(binary, folder, count)
    heap, jsonpickle = model.build(count), optional("jsonpickle")
    pickling = timed(lambda: pickle.dumps(heap), 5)
    show("one step, one list changed", step, "pickle.dumps", pickling, 0.1)
    show("one step, shared dict changed, 50 paths", shared_step, "pickle.dumps", pickling, 0.5)
    if options.deepdiff:
        deepdiff = optional("deepdiff")
        comparing = timed(lambda: deepdiff.DeepDiff(copy.deepcopy(heap), heap), 1) if deepdiff else None
        show("one step, one list changed", step, "deepcopy + DeepDiff", comparing, None)

    warnings.simplefilter("ignore", DeprecationWarning)
    encoding = timed(lambda: jsonpickle.encode(heap)) if jsonpickle else None
    dump = folder / "heap.json"
    # They take turns, since the machine's speed may have changed while jsonpickle ran.
    turns = []
    for _ in range(DUMPS):
        # Freeing the last turn's file is no part of a dump.
        dump.unlink(missing_ok=True)
        turns.append((timed(lambda: refscope.dump(heap, dump), 1), timed(lambda: pickle.dumps(heap), 1)))
    dumping, pickling_in_turn = map(statistics.median, zip(*turns))
    for work, seconds, peer in (("first capture", capture, pickling), ("refscope.dump", dumping, pickling_in_turn)):
        show(work, seconds, "pickle.dumps", peer, 1.5)
        show(work, seconds, "jsonpickle.encode", encoding, 0.5)
    script_times(binary, folder)

    # Both commands load the dump; only `refs` indexes the holders and finds paths.
    loading, tracing = (
        min(processor_time(binary, command, dump, "data[0].settings") for _ in range(7)) for command in ("get", "refs")
    )
    print(f"{'holders and 50 paths of the shared dict':44} {max(tracing - loading, 0):8.3f} s   (target 0.050 s)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=int, default=100_000)
    parser.add_argument("--deepdiff", action="store_true", help="also time deepcopy and DeepDiff, which is slow")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/refscope")
    with tempfile.TemporaryDirectory() as folder:
        measure(parser.parse_args(), Path(folder))


if __name__ == "__main__":
    main()

"""Times the first Python step on a large file, beside the load alone and beside jq, and the keys during large edits.

usage: python benches/python_steps.py [--megabytes N] [--binary PATH]

Run it after `cargo build --release`. jq is found on PATH.
"""

from __future__ import annotations

import argparse
import itertools
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import records
from files import FIRST_RECORD, LAST_NOTE, ROOT, RUNS, latency, whole_process
from terminal import PATIENCE, Terminal

# A statement that binds `found`, and the jq program that finds the same.
COMPREHENSIONS = [
    (
        "found = len([r['name'] for r in data if r['balance'] > 10000])",
        "[.[] | select(.balance > 10000) | .name] | length",
    ),
    (
        "found = len([r for r in data if r['address']['city'] == 'Oslo'])",
        '[.[] | select(.address.city == "Oslo")] | length',
    ),
    ("found = sum(o['qty'] for r in data for o in r['orders'])", "[.[].orders[].qty] | add"),
    ("found = len([r for r in data if 'Oslo' in str(r)])", '[.[] | select(tojson | contains("Oslo"))] | length'),
    ("found = len([r for r in globals()['data'] if r['active']])", "[.[] | select(.active)] | length"),
]
LARGE_STEPS = ["b = copy.copy(data)", "b = copy.deepcopy(data)", "del data", "b = [dict(r) for r in data]"]
# The undo of a shallow copy is over at once, and after `del data` there is no row to move to.
LARGE_UNDOS = ["b = copy.deepcopy(data)", "b = [dict(r) for r in data]"]
ROWS = 50
# The last row shows the cursor's path. Drawing there answers a move, which a turn of the progress bar does not.
LAST_ROW = f"\x1b[{ROWS};".encode()
# The timeline has one of these words once the step is taken.
STEP_TAKEN = (b"bound", b"deleted")
STEP_UNDONE = (b"start",)


def in_turns(commands: Sequence[tuple[Sequence[str | Path], str]]) -> list[tuple[float, float]]:
    """The median seconds and MiB of each command. They take turns, to share any noise."""
    rounds = [[whole_process(command, expected) for command, expected in commands] for _ in range(RUNS)]
    return [(median(run[0] for run in runs), median(run[1] for run in runs)) for runs in zip(*rounds)]


def compare(work: str, ours: tuple[float, float], peer: str, theirs: tuple[float, float]) -> None:
    print(work)
    for unit, own, other in zip(("s", "MiB"), ours, theirs):
        print(f"  {own:8.2f} {unit:3}  {peer} {other:8.2f} {unit:3}  {own / other:5.2f} x")


def one_record(binary: Path, file: Path) -> None:
    statement = "data[5]['tags'].append('added')"
    step: list[str | Path] = [binary, "get", file, "data[5]['tags']", "-e", statement]
    ours, load = in_turns([(step, "'added'"), ([binary, "get", file, LAST_NOTE], records.MARKER)])
    compare(f"{statement}  (targets 2 x and 1.3 x)", ours, "the load alone", load)


def comprehensions(binary: Path, file: Path) -> None:
    jq = shutil.which("jq")
    if jq is None:
        print("jq is not installed, so the comprehensions are left out")
        return
    for statement, program in COMPREHENSIONS:
        answer = subprocess.run([jq, program, file], capture_output=True, text=True, check=True).stdout
        ours, theirs = in_turns(
            [([binary, "get", file, "found", "-e", statement], answer), ([jq, program, file], answer)]
        )
        compare(f"{statement}  (target 1 x)", ours, "jq", theirs)


def waits_for_keys(terminal: Terminal, first_keys: str, until: Sequence[bytes]) -> list[float]:
    """Presses keys, then moves down and up until one of the words is drawn. Gives the seconds to each answer."""
    waits, drawn = [], b""
    for key in itertools.chain([first_keys], itertools.cycle("jk")):
        terminal.press(key)
        start = len(drawn)
        while LAST_ROW not in drawn[start:]:
            if time.perf_counter() - terminal.since > PATIENCE:
                raise TimeoutError(f"{key!r} was never answered")
            drawn += terminal.read(1)
        waits.append(time.perf_counter() - terminal.since)
        while more := terminal.read(0.005):
            drawn += more
        if any(word in drawn for word in until):
            break
        drawn = drawn[-100:]
    return waits


def keys_meanwhile(binary: Path, file: Path) -> None:
    for statement in LARGE_STEPS:
        terminal = Terminal([binary, file], rows=ROWS)
        terminal.until(FIRST_RECORD)
        terminal.settle(1.0)
        terminal.press(f":{statement}").until("Esc cancel")
        terminal.settle(0.2)
        measured = {"the step": waits_for_keys(terminal, "\r", STEP_TAKEN)}
        if statement in LARGE_UNDOS:
            terminal.settle(0.5)
            # Undo draws nothing on the last row, so it is timed together with a move.
            measured["its undo"] = waits_for_keys(terminal, "ujj", STEP_UNDONE)
        terminal.close()
        # It was killed, so the next run would offer to recover its step.
        shutil.rmtree(Path(os.environ["XDG_STATE_HOME"], "refscope/unsaved"), ignore_errors=True)
        print(statement)
        for work, waits in measured.items():
            latency(f"  {work}, {len(waits)} keys, the slowest {max(waits) * 1000:.1f} ms", waits)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times Python steps on a large file.")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/refscope")
    parser.add_argument("--only", choices=["record", "comprehensions", "keys"])
    options = parser.parse_args()
    folder = ROOT / "target/bench-inputs"
    folder.mkdir(parents=True, exist_ok=True)
    file = records.records(folder, options.megabytes)
    print(f"{file.stat().st_size:,} bytes; median of {RUNS} runs; memory is that of the larger process")
    with tempfile.TemporaryDirectory() as private:
        os.environ.update(XDG_STATE_HOME=private, XDG_CONFIG_HOME=private)
        for name, measure in [("record", one_record), ("comprehensions", comprehensions), ("keys", keys_meanwhile)]:
            if options.only in (None, name):
                measure(options.binary, file)


if __name__ == "__main__":
    main()

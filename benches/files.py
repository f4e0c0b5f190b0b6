"""Times refscope on large files beside jless, each in a pseudo-terminal, and prints ratios.

usage: python benches/files.py [--megabytes N] [--growth] [--binary PATH]

Run it after `cargo build --release`. The peer is `cargo install jless --version 0.9.0`, found on PATH.
"""

from __future__ import annotations

import argparse
import math
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import records
from terminal import Terminal, mebibytes

ROOT = Path(__file__).resolve().parent.parent
RUNS = 5
KEYS = 200
# Part of the first record, which a viewer shows as soon as it shows data.
FIRST_RECORD = "example.com"
LAST_NOTE = "data[-1]['note']"


def whole_process(command: Sequence[str | Path], expected: str) -> tuple[float, float]:
    """Seconds and peak MiB."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, process.returncode, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if expected not in printed:
        raise RuntimeError(f"expected {expected!r}, got {printed[:200]!r}")
    return seconds, mebibytes(usage.ru_maxrss)


def open_and_search(viewer: str | Path, file: Path) -> tuple[float, float, float]:
    """Seconds to the first frame, seconds for the first search once loaded, and peak MiB."""
    terminal = Terminal([viewer, file])
    first_frame = terminal.until(FIRST_RECORD)
    terminal.settle(1.0)
    terminal.press("/").settle(0.1)
    search = terminal.press(f"{records.NEEDLE}\r").until(records.MARKER)
    return first_frame, search, terminal.close()


def row(work: str, ours: float, unit: str, peer: float | None, target: str) -> None:
    beside = "jless is not installed" if peer is None else f"jless {peer:8.1f} {unit:3}  {ours / peer:6.3f} x"
    print(f"{work:52} {ours:8.1f} {unit:3}  {beside}  (target {target})")


def against_jless(binary: Path, file: Path) -> None:
    jless, ours, theirs, loads = shutil.which("jless"), [], [], []
    # They take turns, to share any noise.
    for _ in range(RUNS):
        ours.append(open_and_search(binary, file))
        loads.append(whole_process([binary, "get", file, LAST_NOTE], records.MARKER)[0])
        theirs += [open_and_search(jless, file)] if jless else []
    frame, search, memory = map(median, zip(*ours))
    peer = [median(column) for column in zip(*theirs)]
    row("first frame", frame * 1000, "ms", peer[0] * 1000 if peer else None, "0.10 x")
    row(
        "wholly loaded, whole process, to jless's first frame",
        median(loads) * 1000,
        "ms",
        peer[0] * 1000 if peer else None,
        "0.40 x",
    )
    row("peak memory of the inspector", memory, "MiB", peer[2] if peer else None, "0.25 x")
    row("search that hits only the last record", search * 1000, "ms", peer[1] * 1000 if peer else None, "1 x")


def retained_sizes(binary: Path, file: Path) -> None:
    listing: list[str | Path] = [binary, "sizes", file]
    loading: list[str | Path] = [binary, "get", file, LAST_NOTE]
    rounds = [(whole_process(listing, "data"), whole_process(loading, records.MARKER)) for _ in range(RUNS)]
    ours, load = (median(pair[side][0] for pair in rounds) for side in (0, 1))
    memory = median(pair[0][1] for pair in rounds)
    print(f"sizes: {ours:.2f} s, {memory:.0f} MiB; the load alone {load:.2f} s  {ours / load:.2f} x (target 3 x)")


def latency(work: str, seconds: list[float]) -> None:
    slow = sorted(seconds)[math.ceil(len(seconds) * 0.99) - 1]
    print(f"{work:52} {slow * 1000:8.1f} ms   99th percentile; median {median(seconds) * 1000:.1f} ms  (target 16 ms)")


def scroll(terminal: Terminal) -> list[float]:
    """From the last row, up past the top of the screen and down again."""
    return [terminal.press(key).frame() for key in "k" * (KEYS // 2) + "j" * (KEYS // 2)]


def keys(binary: Path, file: Path, folder: Path) -> None:
    for name, path, setup in [
        ("at the end of the file", file, "G"),
        ("there, after expand-all", file, "EG"),
        ("at the end of a million items", records.numbers(folder, 10**6), "EG"),
    ]:
        terminal = Terminal([binary, path])
        terminal.frame(1.0)
        terminal.press(setup).frame(0.3)
        latency(f"key to frame, {name}", scroll(terminal))
        terminal.close()


def edits(binary: Path, file: Path) -> None:
    terminal = Terminal([binary, file])
    terminal.frame(1.0)
    doing, undoing = [], []
    forms = ["data[{n}]['tags'][0] = 'x{n}'", "b{n} = data[-{n}]", "del data[{n}]", "c{n} = copy.deepcopy(data[{n}])"]
    for number in range(1, KEYS // 2 + 1):
        terminal.press(":" + forms[number % len(forms)].format(n=number * 101)).frame()
        doing.append(terminal.press("\r").frame())
    undoing = [terminal.press("u").frame() for _ in doing]
    whole = []
    for statement in ["b = copy.copy(data)", "b = copy.deepcopy(data)", "del data"]:
        terminal.press(f":{statement}").frame()
        whole.append((statement, terminal.press("\r").frame(0.5), terminal.press("u").frame(0.5)))
    if terminal.has_children():
        raise RuntimeError("a plain edit started Python")
    terminal.close()
    latency("a plain edit, with its paths; no Python started", doing)
    latency("its undo", undoing)
    for statement, done, undone in whole:
        print(f"{statement:52} {done * 1000:8.1f} ms   and {undone * 1000:.1f} ms to undo")


def growth(binary: Path, folder: Path, megabytes: int) -> None:
    def steps(count: int) -> list[str | Path]:
        script = folder / f"steps-{count}.py"
        script.write_text("row = [-1] * 10_000\n" + "".join(f"row[{number}] = {number}\n" for number in range(count)))
        return [binary, "export", script, "--format", "report"]

    jobs: list[tuple[str, int, Callable[[int], list[str | Path]], str]] = [
        ("MB of records", megabytes, lambda n: [binary, "get", records.records(folder, n), LAST_NOTE], records.MARKER),
        ("$refs", 10**5, lambda n: [binary, "refs", records.references(folder, n), "data['uses'][-1]"], "defs"),
        ("steps", 1000, steps, "mutated"),
    ]
    for unit, size, command_for, expected in jobs:
        commands = [command_for(size), command_for(size * 10)]
        # They take turns, to share any change in the machine's speed.
        rounds = [[whole_process(command, expected) for command in commands] for _ in range(3)]
        small, large = map(min, zip(*rounds))
        sizes = f"{size:,} to {size * 10:,} {unit}"
        print(
            f"{sizes:34} {small[0]:6.2f} s to {large[0]:6.2f} s ({large[0] / small[0]:4.1f} x)"
            f"   {small[1]:5.0f} MiB to {large[1]:5.0f} MiB ({large[1] / small[1]:4.1f} x)"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Times refscope on large files beside jless.")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--growth", action="store_true", help="also measure at ten times the size")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/refscope")
    options = parser.parse_args()
    folder = ROOT / "target/bench-inputs"
    folder.mkdir(parents=True, exist_ok=True)
    file = records.records(folder, options.megabytes)
    print(f"{file.stat().st_size:,} bytes; median of {RUNS} runs")
    with tempfile.TemporaryDirectory() as private:
        os.environ.update(XDG_STATE_HOME=private, XDG_CONFIG_HOME=private)
        against_jless(options.binary, file)
        retained_sizes(options.binary, file)
        keys(options.binary, file, folder)
        edits(options.binary, file)
        if options.growth:
            growth(options.binary, folder, options.megabytes)


if __name__ == "__main__":
    main()

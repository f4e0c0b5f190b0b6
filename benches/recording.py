"""Times recording and `refscope why` as whole processes, beside plain Python and the watchpoints package.

usage: python benches/recording.py [--binary PATH] [--runs N]

Run it with the Python to be measured, after `cargo build --release`. watchpoints comes from PyPI.
"""

from __future__ import annotations

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = 'CONFIG = {"db": {"port": 1, "hosts": ["a"]}, "tags": []}'
TIGHT_LOOP = """
def main(turns):
    total = 0
    for turn in range(turns):
        total += turn * turn
        if turn == turns // 2:
            CONFIG["db"]["port"] = 2
"""
WRITING_LOOP = """
def main(turns):
    for turn in range(turns):
        CONFIG["db"]["port"] += turn * turn % 7
"""
LIBRARY_CALLS = """
import copy, fractions, textwrap, urllib.parse
def main(turns):
    for turn in range(turns):
        copy.deepcopy({"id": turn, "tags": ["a", "b"]})
        fractions.Fraction(turn, 7) + fractions.Fraction(1, 3)
        textwrap.fill("the quick brown fox jumps over the lazy dog " * 3, 30)
        urllib.parse.urlencode({"page": turn, "query": "a b"})
    CONFIG["tags"].append("done")
"""
MANY_CONTAINERS = """
ROWS = [{"id": number, "tags": []} for number in range(5_000)]
def main(turns):
    total = 0
    for turn in range(turns):
        total += turn * turn
        if turn == turns // 2:
            ROWS[1234]["tags"].append("x")
"""
MANY_FINALIZERS = """
class Handle:
    def __del__(self):
        pass
HANDLES = [Handle() for _ in range(100_000)]
"""
# watchpoints is so much slower that it gets this share of the turns, and its time is scaled up.
PEER_SHARE = 100


@dataclass
class Cost:
    seconds: float
    mebibytes: float
    output: str


class Bench:
    def __init__(self, binary: str, folder: Path, runs: int) -> None:
        self.binary = binary
        self.folder = folder
        self.runs = runs

    def program(self, body: str, turns: int, before_main: str = "") -> str:
        path = self.folder / "main.py"
        path.write_text(f"{SETTINGS}\n{body}\n{before_main}\nmain({turns})\n")
        return str(path)

    def run_once(self, command: Sequence[str]) -> Cost:
        """Memory is the peak of the process or of its Python, whichever is larger."""
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            assert child.stdout is not None
            output = child.stdout.read().decode()
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise SystemExit(f"{' '.join(command)} failed")
        return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024, output)

    def in_turns(self, *commands: Sequence[str]) -> list[Cost]:
        """The median of each command's runs. They take turns, to share any change in the machine's speed."""
        rounds = [[self.run_once(command) for command in commands] for _ in range(self.runs)]
        return [
            Cost(statistics.median(cost.seconds for cost in costs), costs[0].mebibytes, costs[0].output)
            for costs in zip(*rounds)
        ]

    def measure(self, *command: str) -> Cost:
        return self.in_turns(command)[0]

    def refscope(self, *arguments: str) -> list[str]:
        return [self.binary, *arguments, "--python", sys.executable]

    def ordinary_run(self, title: str, body: str, turns: int) -> None:
        program = self.program(body, turns)
        costs = self.in_turns([sys.executable, program], self.refscope("export", program, "--format", "report"))
        plain, ours = (cost.seconds for cost in costs)
        print(f"ordinary run, {title}: {ours:.2f} s, plain {plain:.2f} s ({ours / plain:.1f}x)")

    def why(self, title: str, body: str, turns: int, path: str, *options: str) -> float:
        program = self.program(body, turns)
        peer, ours = self.in_turns([sys.executable, program], self.refscope("why", program, path, "--json", *options))
        plain = peer.seconds
        last = json.loads(ours.output)["writes"][-1]
        named = f"line {last['stack'][0]['line']}" if last["exact"] else "NO EXACT LINE"
        print(f"why, {title}: {ours.seconds:.2f} s, plain {plain:.2f} s ({ours.seconds / plain:.1f}x); names {named}")
        return ours.seconds

    def beside_watchpoints(self, ours: float, turns: int) -> None:
        if importlib.util.find_spec("watchpoints") is None:
            print("  watchpoints is not installed")
            return
        watching = "from watchpoints import watch\nwatch(CONFIG, deepcopy=True)"
        start_up = self.measure(sys.executable, self.program(TIGHT_LOOP, 1, watching)).seconds
        share = self.measure(sys.executable, self.program(TIGHT_LOOP, turns // PEER_SHARE, watching)).seconds
        theirs = start_up + (share - start_up) * PEER_SHARE
        print(f"  watchpoints, scaled from 1/{PEER_SHARE} of the turns: {theirs:.0f} s ({ours / theirs:.3f}x)")

    def memory(self, title: str, body: str, turns: int, command: str, *arguments: str) -> None:
        short, long = (
            self.run_once(self.refscope(command, self.program(body, n), *arguments)).mebibytes
            for n in (turns, 10 * turns)
        )
        print(f"memory, {title}: {short:.0f} MiB, and {long:.0f} MiB for ten times the run ({long / short:.2f}x)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", default=str(ROOT / "target/release/refscope"))
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(os.path.abspath(options.binary), Path(folder), options.runs)
        print(f"Python {sys.version.partition(' ')[0]}")
        bench.ordinary_run("tight loop", TIGHT_LOOP, 20_000_000)
        bench.ordinary_run("library calls", LIBRARY_CALLS, 20_000)
        bench.ordinary_run("tight loop beside 100,000 finalizers", MANY_FINALIZERS + TIGHT_LOOP, 20_000_000)
        bench.beside_watchpoints(bench.why("tight loop", TIGHT_LOOP, 20_000_000, "CONFIG"), 20_000_000)
        bench.why("a write in every turn", WRITING_LOOP, 8_000_000, "CONFIG")
        bench.why("library calls", LIBRARY_CALLS, 20_000, "CONFIG")
        bench.why("10,000 containers, --rerun", MANY_CONTAINERS, 20_000_000, "ROWS", "--rerun")
        bench.memory("ordinary run", WRITING_LOOP, 1_000_000, "export", "--format", "report")
        bench.memory("why, a write in every turn", WRITING_LOOP, 1_000_000, "why", "CONFIG")


if __name__ == "__main__":
    main()

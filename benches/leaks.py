"""Times `refscope leaks` beside plain pytest on a real suite, and checks that it finds leaks planted in a copy of it.

usage: python benches/leaks.py JINJA2_SOURCE [--repeats N] [--binary PATH]

JINJA2_SOURCE is the unpacked source package of jinja2 3.1.6. Run this with a Python that has pytest, trio and
markupsafe, after `cargo build --release`.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
# Each statement becomes the one line of a test. Its leak must be found at that line, or in the function named.
PLANTED = [
    ("jinja2.defaults.DEFAULT_NAMESPACE['planted'] = 1", ""),
    ("jinja2.filters.FILTERS['shout'] = str.upper", ""),
    ("jinja2.Environment.planted = True", ""),
    ("jinja2.sandbox.UNSAFE_FUNCTION_ATTRIBUTES.add('planted')", ""),
    ("jinja2.utils.internalcode(lambda: None)", "internalcode"),
    ("jinja2.Template('').environment.globals['planted'] = 1", ""),
    ("jinja2.nodes.Node.abstract = 1", ""),
    ("os.environ['PLANTED'] = '1'", ""),
    ("sys.path.append('planted')", ""),
]


class Timing(NamedTuple):
    wall: float
    processor: float
    output: str


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str], folder: Path) -> Timing:
    environment = {**os.environ, "PYTHONPATH": str(folder / "src")}
    wall, processor = time.perf_counter(), processor_time()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(done.stdout + done.stderr)
    return Timing(time.perf_counter() - wall, processor_time() - processor, done.stdout)


def plant(folder: Path) -> None:
    tests = [f"def test_{number}():\n    {statement}\n" for number, (statement, _) in enumerate(PLANTED)]
    (folder / "tests/test_planted.py").write_text("import os, sys, jinja2, jinja2.sandbox\n" + "".join(tests))


def is_found(number: int, leaks: list[Any]) -> bool:
    statement, function = PLANTED[number]
    for leak in leaks:
        writer = next((frame for frame in leak["stack"] if frame["scope"] != "stdlib"), None)
        if leak["test"].endswith(f"test_planted.py::test_{number}") and writer is not None:
            if writer["function"] == function if function else writer["source"] == statement:
                return True
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/refscope")
    arguments = parser.parse_args()
    plain = [sys.executable, "-m", "pytest", "-q"]
    watched = [str(arguments.binary.resolve()), "leaks", "--json", "--python", sys.executable, "--", "-q"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(arguments.source, Path(scratch, "jinja2")))
        # This also warms the caches that both sides then start from.
        report = json.loads(run(watched, folder).output)
        pairs = [(run(plain, folder), run(watched, folder)) for _ in range(arguments.repeats)]
        plant(folder)
        planted = json.loads(run(watched, folder).output)["leaks"]
    paths = sorted({leak["path"] for leak in report["leaks"]})
    print(f"{report['tests']} tests; paths reported: {len(paths)} {paths}")
    for clock in ("wall", "processor"):
        alone, ours = (statistics.median(getattr(pair[side], clock) for pair in pairs) for side in (0, 1))
        print(f"{clock} time: pytest {alone:.2f} s, refscope leaks {ours:.2f} s, ratio {ours / alone:.2f}")
    missed = [statement for number, (statement, _) in enumerate(PLANTED) if not is_found(number, planted)]
    print(f"planted leaks found with their line: {len(PLANTED) - len(missed)} of {len(PLANTED)}", *missed, sep="\n  ")


if __name__ == "__main__":
    main()

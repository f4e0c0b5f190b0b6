"""The import hook: the user's own modules get hooks however they are imported, and are otherwise as they were."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

SOURCE_FOLDER = Path(__file__).parents[2] / "src" / "python"
LOSES_A_WRITE = "def lose(rows):\n    rows[:1].append(0)\n"
WATCHED = f"""
import sys
sys.path.append({str(SOURCE_FOLDER)!r})
from refscope.watching import Watcher
watcher = Watcher(lambda obj: None)
watcher.begin()
"""
REPORT = "\nprint([item['stack'][0]['file'] for item in watcher.finish([]) if item['kind'] == 'lost-write'])"


def run(folder, program, *, watched=True):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    heading = WATCHED if watched else "\n" * WATCHED.count("\n")
    command = [sys.executable, "-c", heading + textwrap.dedent(program)]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def lost_in(folder, program):
    done = run(folder, textwrap.dedent(program) + REPORT)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    "program",
    [
        "import shop.rows; shop.rows.lose([])",
        "from shop import lose; lose([])",
        "import importlib; importlib.import_module('shop.rows').lose([])",
        "import importlib, shop.rows; importlib.reload(shop.rows).lose([])",
        "import runpy; runpy.run_module('shop.rows')['lose']([])",
        """
        import importlib.util
        spec = importlib.util.spec_from_file_location("other", __import__("os").path.abspath("shop/rows.py"))
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.lose([])
        """,
    ],
)
def test_every_way_of_importing_gives_hooks(tmp_path, program):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / "__init__.py").write_text("from .rows import lose")
    (tmp_path / "shop" / "rows.py").write_text(LOSES_A_WRITE)
    assert lost_in(tmp_path, program) == "['shop/rows.py']"


def test_an_installed_package_is_left_alone(tmp_path):
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages" / "rows.py").write_text(LOSES_A_WRITE)
    assert lost_in(tmp_path, "sys.path.append('site-packages'); import rows; rows.lose([])") == "[]"


def test_cached_bytecode_is_neither_read_nor_written(tmp_path):
    (tmp_path / "rows.py").write_text(LOSES_A_WRITE)
    assert lost_in(tmp_path, "import rows; rows.lose([])") == "['rows.py']"
    assert not (tmp_path / "__pycache__").exists()
    run(tmp_path, "import rows", watched=False)
    (cached,) = (tmp_path / "__pycache__").iterdir()
    before = cached.read_bytes()
    assert lost_in(tmp_path, "import rows; rows.lose([])") == "['rows.py']"
    assert cached.read_bytes() == before


def test_closing_the_watcher_ends_the_rewriting(tmp_path):
    (tmp_path / "rows.py").write_text(LOSES_A_WRITE)
    assert run(tmp_path, "watcher.close(); import rows; print(rows.lose.__code__.co_names)").stdout == "('append',)\n"


@pytest.mark.parametrize(
    "module",
    [
        '"Its docstring."\nfrom __future__ import annotations\nclass Row:\n    size: int = 1\n' + LOSES_A_WRITE,
        "def broken(:\n",
        "return 1\n",
        "rows = [1]\nrows[:1][5] = 0\n",
        "import missing\n",
        "# coding: latin-1\nclass Row:\n    'caf\xe9'\nlose = Row\n",
    ],
)
def test_the_program_sees_no_difference(tmp_path, module):
    (tmp_path / "rows.py").write_text(module, encoding="latin-1")
    program = """
        import inspect, pickle, sys
        import rows
        print(type(rows.__loader__), rows.__loader__ is rows.__spec__.loader, rows.__spec__.cached)
        print([getattr(finder, "__name__", type(finder)) for finder in sys.meta_path])
        print(rows.__doc__, rows.Row.__doc__, list(vars(rows)), inspect.getsource(rows.lose))
        print(type(pickle.loads(pickle.dumps(rows.Row()))), pickle.loads(pickle.dumps(rows.lose)) is rows.lose)
    """
    watched, plain = run(tmp_path, program), run(tmp_path, program, watched=False)
    assert (watched.stdout, watched.stderr) == (plain.stdout, plain.stderr)
    assert plain.stdout or "rows.py" in plain.stderr


def test_pytest_still_rewrites_the_asserts_of_a_file_with_hooks(tmp_path):
    (tmp_path / "test_rows.py").write_text("def test_it():\n    rows = [1]\n    rows[:].clear()\n    assert not rows\n")
    program = "import pytest; pytest.main(['-q', '-p', 'no:cacheprovider', 'test_rows.py'])"
    run(tmp_path, program, watched=False)
    (cached,) = (tmp_path / "__pycache__").iterdir()
    before = cached.read_bytes()
    output = run(tmp_path, program + REPORT).stdout
    assert "assert not [1]" in output
    assert output.splitlines()[-1] == "['test_rows.py']"
    assert cached.read_bytes() == before

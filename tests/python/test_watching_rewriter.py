"""The rewriter: what its hooks report, and that a program cannot tell they are there."""

import ast
import gc
import subprocess
import sys
import textwrap
import weakref
from pathlib import Path

import pytest
from refscope import sources
from refscope.watching import Watcher

SOURCE_FOLDER = Path(__file__).parents[2] / "src" / "python"
needs_loop_ends = pytest.mark.skipif(sys.version_info >= (3, 12), reason="only older Pythons get these hooks")


@pytest.fixture
def watcher():
    watcher = Watcher(lambda obj: None)
    yield watcher
    watcher.close()


def compiled(source, watcher=None, filename="<test>"):
    source = textwrap.dedent(source)
    sources.remember_text(filename, source)
    tree = ast.parse(source)
    if watcher is not None:
        tree.body = [*map(watcher.prepare(tree, filename, source.split("\n")), tree.body)]
    return compile(tree, filename, "exec", dont_inherit=True)


def run(source, watcher):
    """The items that say more than that a statement ran, and the program's names."""
    code, names = compiled(source, watcher), {}
    watcher.begin()
    try:
        exec(code, names)
    finally:
        evidence = watcher.finish([])
    return [item for item in evidence if item["kind"] not in ("statement", "setter")], names


def test_an_item_has_the_stack_of_its_hook(watcher):
    source = """
        def inner(rows):
            rows[:1].append(0)
        def outer():
            inner([])
        outer()
    """
    (item,), _ = run(source, watcher)
    assert item["kind"] == "lost-write"
    assert [(frame["function"], frame["line"]) for frame in item["stack"][:3]] == [
        ("inner", 3),
        ("outer", 5),
        ("<module>", 6),
    ]
    assert item["stack"][0]["source"] == "rows[:1].append(0)"


@pytest.mark.parametrize("maker", ["def read(): return str(number)", "read = lambda: str(number)"])
@pytest.mark.parametrize(("use", "kinds"), [("pass", ["late-binding"]), ("read()", [])])
def test_a_function_that_ran_in_its_own_turn_is_not_bound_late(watcher, maker, use, kinds):
    source = f"""
        def collect(kept):
            for number in range(4):
                {maker}
                {use}
                kept.append(read)
        collect([])
    """
    items, _ = run(source, watcher)
    assert [item["kind"] for item in items] == kinds


def test_a_moment_takes_only_what_is_new(watcher):
    names = {}
    exec(compiled("def lose(rows):\n    rows[:].sort()\ndef drop(rows):\n    rows = []", watcher), names)
    watcher.begin()
    assert not watcher.has_evidence()
    names["lose"]([])
    assert [item["kind"] for item in watcher.take([], [])] == ["lost-write"]
    names["lose"]([])
    assert not watcher.has_evidence()
    names["drop"]([])
    assert [item["kind"] for item in watcher.finish([])] == ["rebound"]


def test_a_line_is_outlined_once(watcher):
    compiled(
        "def add(self, rows):\n    if rows:\n        self.table[0].append(rows)\n        return len(rows)", watcher
    )
    frame = {"file": "<test>", "line": 3, "function": "add", "source": "", "scope": "own"}
    (item,) = watcher.take([frame], [])
    assert item["outline"]["written"] == [{"root": "self", "callee": "", "steps": ["table", None]}]
    assert item["function"] == {
        "parameters": ["self", "rows"],
        "captured": [],
        "returns_value": True,
        "returned_names": [],
    }
    assert watcher.take([frame], []) == []
    (header,) = watcher.take([{**frame, "line": 2}], [])
    assert header["outline"]["written"] == []


def test_hooks_are_silent_outside_a_step(watcher):
    exec(compiled("[1][:].sort()", watcher), {})
    assert watcher.finish([]) == []


def test_an_object_that_only_the_probe_holds_is_a_temporary():
    held = []
    watcher = Watcher(lambda obj: 1 if any(obj is other for other in held) else None)
    code = compiled("make().append(1)", watcher)
    watcher.begin()
    exec(code, {"make": lambda: (held.append([]), held[-1])[1]})
    kinds = [item["kind"] for item in watcher.finish([])]
    watcher.close()
    assert "lost-write" in kinds


@pytest.mark.parametrize(
    ("value", "immutable"),
    [("decimal.Decimal(1)", True), ("datetime.timedelta(1)", True), ("1", True), ("collections.Counter()", False)],
)
def test_a_rebound_argument_is_called_immutable_as_the_graph_would(watcher, value, immutable):
    (item,), _ = run(f"import collections, datetime, decimal\ndef bump(x):\n    x = x + x\nbump({value})", watcher)
    assert (item["kind"], item["immutable"]) == ("rebound", immutable)


def test_nothing_of_the_program_is_kept_alive():
    watcher = Watcher(id)
    source = """
        class Rows(list):
            pass
        def work(rows):
            for row in rows:
                rows.remove(row)
                break
            rows = Rows()
        rows = Rows([1, 2])
        work(rows)
        numbers = (n for n in range(2))
        sum(numbers)
        readers = [lambda: n for n in range(4)]
    """
    code, names = compiled(source, watcher), {}
    watcher.begin()
    exec(code, names)
    assert any(item["kind"] == "late-binding" for item in watcher.finish(names["readers"]))
    watcher.close()
    alive = [weakref.ref(obj) for obj in (names["rows"], names["numbers"], names["work"], *names["readers"])]
    names.clear()
    gc.collect()
    assert [obj() for obj in alive] == [None] * len(alive)


def test_a_plain_function_compiles_as_it_would_unwatched(watcher):
    source = "def area(box, scale):\n    box.sides.append(scale)\n    return box.width * scale"
    plain, watched = ({}, {})
    exec(compiled(source), plain)
    exec(compiled(source, watcher), watched)
    assert watched["area"].__code__.co_code == plain["area"].__code__.co_code


@pytest.mark.parametrize("heading", ["@numba.njit", "import numba"])
def test_a_function_that_a_compiler_may_translate_gets_no_loop_hooks(watcher, heading):
    source = f"{heading}\ndef total(rows):\n    for row in rows:\n        rows.remove(row)\n    return sum(rows)"
    codes = [compiled(source, each) for each in (None, watcher)]
    plain, watched = (next(c for c in code.co_consts if getattr(c, "co_name", "") == "total") for code in codes)
    assert watched.co_code == plain.co_code


LOOPS = """
def ends_with_loop(rows):
    for row in rows:
        if row == 2:
            rows.remove(row)
def breaks(rows):
    for row in rows:
        if row > 2: break
        if row:
            continue
        del rows[0]
def returns(rows):
    while rows:
        for row in rows:
            if row == 3:
                return (
                    row
                )
        rows.pop()
def has_else(rows):
    for row in rows:
        if row == 9:
            break
    else:
        print(
            end="",
        )
    return rows
def long_headers(rows):
    for row in [
        1,
        2,
    ]:
        pass
    while (
        rows
        and rows[0]
    ):
        rows.pop()
    for row in rows: rows.pop()
def endless(rows):
    while True:
        try:
            rows.pop()
        except IndexError:
            break
        finally:
            pass
def inside_blocks(rows):
    with memoryview(b""):
        if rows:
            for position, row in enumerate(rows):
                try:
                    rows.remove(
                        row
                    )
                except ValueError:
                    continue
        else:
            while rows:
                pass
def generates(rows):
    def inner():
        for row in rows:
            yield row
    return list(inner())
def rebinds(rows):
    rows = (
        rows[:1] + [2]
    )
"""


def line_events(function, argument):
    events = []

    def trace(frame, event, _):
        if frame.f_code.co_filename != "<test>":
            return None
        events.append((event, frame.f_lineno))
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        function(argument)
    finally:
        sys.settrace(previous)
    return events


@pytest.mark.parametrize("rows", [[], [0, 0, 1], [1, 2, 2, 3], [9]], ids=str)
@pytest.mark.parametrize("name", [node.name for node in ast.parse(LOOPS).body])
def test_a_tracer_sees_the_same_lines(watcher, name, rows):
    plain, watched = ({}, {})
    exec(compiled(LOOPS), plain)
    exec(compiled(LOOPS, watcher), watched)
    watcher.listen(lambda frame: None, lambda: None)
    watcher.begin()
    assert line_events(watched[name], list(rows)) == line_events(plain[name], list(rows))


@needs_loop_ends
@pytest.mark.parametrize("rows", [[], [1, 2, 2, 3], [9]], ids=str)
@pytest.mark.parametrize(
    ("name", "loops"),
    [("ends_with_loop", 1), ("breaks", 1), ("returns", 1), ("has_else", 1), ("long_headers", 3), ("endless", 1)],
)
def test_each_outermost_loop_tells_of_its_end(watcher, name, loops, rows):
    names, ended = {}, []
    exec(compiled(LOOPS, watcher), names)
    watcher.begin()
    watcher.listen(lambda frame: ended.append(frame.f_code.co_name), lambda: None)
    names[name](list(rows))
    watcher.stop_listening()
    names[name](list(rows))
    assert ended == [name] * loops


def test_hooks_still_work_while_python_shuts_down():
    program = f"""
        import ast, sys
        sys.path.insert(0, {str(SOURCE_FOLDER)!r})
        from refscope.watching import Watcher
        source = '''if True:
            class Last:
                def __del__(self, write=__import__("os").write):
                    for word in [b"a", b"b"]:
                        write(1, word)
                    [1][:].sort()
                    write(1, b"c")
            __import__("sys").last = Last()
        '''
        tree = ast.parse(source)
        tree.body = [*map(Watcher(id).prepare(tree, "<test>", source.split("\\n")), tree.body)]
        exec(compile(tree, "<test>", "exec"))
    """
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(program)], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("abc", "")


@pytest.mark.parametrize("module", ["argparse", "dataclasses", "asyncio.base_events", "difflib", "typing"])
def test_any_module_can_be_rewritten(watcher, module):
    __import__(module)
    source = Path(sys.modules[module].__file__).read_text(encoding="utf-8")
    assert compiled(source, watcher, f"<{module}>").co_consts != compiled(source, None, f"<{module}>").co_consts

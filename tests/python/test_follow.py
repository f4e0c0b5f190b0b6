"""Following a path through live objects, held against Python's own evaluation of it."""

import collections
import functools
import sys
import textwrap
import types

import pytest
from refscope.shapes.follow import follow, roots

Pair = collections.namedtuple("Pair", "left right")


class Base:
    shared = [0]  # noqa: RUF012

    def add(self, found=[]):  # noqa: B006
        return found

    @classmethod
    def make(cls, found={}):  # noqa: B006
        return found

    @property
    def computed(self):
        raise AssertionError("a property was run")


class Child(Base):
    __slots__ = ("slot",)


@functools.lru_cache(maxsize=4)
def load(name, deep=False):
    return [name]


def counter():
    calls = []
    return lambda: calls


def names():
    child = Child()
    child.slot = [1]
    child.own = {"key": [2], 3: [3], (1, "a"): [4], Base: [5]}
    load("a")
    load(1.5, deep=True)
    queue = collections.deque([[6], [7]])
    return {"child": child, "Base": Base, "pair": Pair([], [8]), "queue": queue, "load": load, "tick": counter()}


@pytest.mark.parametrize(
    "path",
    [
        "child.slot",
        "child.own['key']",
        "child.own[3]",
        "child.own[1, 'a']",
        "child.own[Base]",
        "child.shared",
        "child.add.__defaults__[0]",
        "Base.make.__defaults__[-1]",
        "type(child).__mro__[1].shared",
        "child.__dict__['own']",
        "list(child.own.values())[1]",
        "[*child.own][2]",
        "dict.__getitem__(child.own, 'key')",
        "globals()['pair'].right",
        "queue[-1]",
        "load('a')",
        "load(1.5, deep=True)",
        "tick.__closure__[0].cell_contents",
        "__import__('sys').modules['textwrap'].TextWrapper.unicode_whitespace_trans",
    ],
)
def test_a_path_leads_where_python_goes(path):
    namespace = names()
    followed = follow(path, namespace, lambda name: None)
    assert followed.found
    assert followed.value is eval(path, namespace)


@pytest.mark.parametrize(
    "path", ["child.computed", "child.own['other']", "queue[2]", "load('b')", "nothing", "child.add()", "1 +", "a + b"]
)
def test_what_is_not_stored_is_not_found(path):
    assert not follow(path, names(), lambda name: None).found


def test_a_path_starts_at_a_module_or_a_call_and_names_a_closures_variable():
    namespace, orders = names(), []
    calls = {"in_main": {"orders": orders}}.get
    assert follow("in_main.orders", namespace, calls).value is orders
    assert follow("textwrap.TextWrapper", namespace, calls).value is textwrap.TextWrapper
    assert follow("tick.calls", namespace, calls).value is namespace["tick"]()
    assert roots("in_main.orders[child.slot]") == ["in_main", "child"]


def test_a_submodule_is_found_although_its_package_has_given_its_name_to_something_else(monkeypatch):
    package, submodule = types.ModuleType("app"), types.ModuleType("app.config")
    package.config = {}
    submodule.HOSTS = []
    monkeypatch.setitem(sys.modules, "app", package)
    monkeypatch.setitem(sys.modules, "app.config", submodule)
    assert follow("app.config", {}, lambda name: None).value is package.config
    assert follow("app.config.HOSTS", {}, lambda name: None).value is submodule.HOSTS


def test_the_hops_include_those_that_missed():
    namespace = names()
    child = namespace["child"]
    hops = follow("child.shared", namespace, lambda name: None).hops
    assert [(hop.holder, hop.key) for hop in hops] == [
        (None, "child"),
        (child, "shared"),
        (Child, "shared"),
        (Base, "shared"),
    ]
    assert hops[1].storage is vars(child)
    assert hops[3].storage["shared"] is Base.shared

import copy
import gc
import os
import sys
import unittest
import weakref
from unittest import mock

import library
import pytest


@pytest.fixture
def restored():
    saved = copy.deepcopy(library.OPTIONS)
    yield
    library.OPTIONS = saved


@pytest.fixture(scope="session")
def whole_run():
    os.environ["SUITE"] = "quiet"


def test_monkeypatch(monkeypatch, tmp_path):
    monkeypatch.setattr(library, "OPTIONS", {})
    monkeypatch.setenv("MODE", "x")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    import wave  # noqa: F401


def test_a_key_that_is_put_back_last(monkeypatch):
    monkeypatch.delitem(library.OPTIONS, "colour")


def test_mock():
    with mock.patch.dict(library.OPTIONS, colour="blue"), mock.patch.object(library, "double"):
        library.double(1)


def test_an_equal_copy_is_put_back(restored):
    library.OPTIONS["sizes"].append(2)


def test_caches():
    library.double(2)
    library.pattern("a+")
    library.square(3)
    library.parse("4")
    assert library.SHARED.names
    assert library.Access.READ | library.Access.WRITE


def test_first_uses():
    library.table()
    library.Registry.get()
    library.load_codes()
    assert not library.HOOKS["before"]


def test_import():
    import plugin  # noqa: F401


def test_logging(caplog):
    library.log.warning("careful")
    assert "careful" in caplog.text


def test_fixtures_of_pytest(pytestconfig, tmp_path_factory, whole_run):
    tmp_path_factory.mktemp("a")


@pytest.fixture(scope="class")
def blue():
    library.OPTIONS["colour"] = "blue"
    sys.path.append("extra")
    yield
    sys.path.remove("extra")
    library.OPTIONS["colour"] = "red"


@pytest.mark.usefixtures("blue")
class TestAFixtureThatRestores:
    def test_first(self):
        pass

    def test_second(self):
        pass


class TestInTheStyleOfUnittest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.rows = [1]

    def setUp(self):
        self.own = []

    def test_own_state(self):
        self.own.append(self.rows[0])


HELD = [library.Registry()]


def test_watching_keeps_nothing_alive():
    watcher = weakref.ref(HELD.pop())
    gc.collect()
    HELD.append(library.Registry())
    assert watcher() is None

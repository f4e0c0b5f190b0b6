"""The proof at start-up that changes are seen."""

import platform

from refscope import self_check
from refscope.shapes import base


def test_a_python_in_which_changes_are_seen_gets_no_warning():
    assert self_check.warning() is None


def test_a_python_that_hides_attributes_is_named(monkeypatch):
    monkeypatch.setattr(base, "_dict_descriptor", lambda cls: None)
    monkeypatch.setattr(base, "_concealed_dict", lambda obj: {})
    warning = self_check.warning()
    assert f"an instance in Python {platform.python_version()}" in warning

"""The probe's own operations on paths, held against `os.path`."""

import itertools
import os

from refscope import file_paths


def test_paths_through_links_resolve_as_in_the_standard_library(tmp_path):
    (tmp_path / "a/b").mkdir(parents=True)
    (tmp_path / "a/file").write_text("")
    (tmp_path / "relative").symlink_to("a/b")
    (tmp_path / "a/absolute").symlink_to(tmp_path / "relative")
    names = ["a", "b", "file", "relative", "absolute", "..", ".", "", "missing"]
    for parts in itertools.product(names, repeat=3):
        path = os.path.join(tmp_path, *parts)
        assert file_paths.join(str(tmp_path), *parts) == path
        assert file_paths.real(path) == os.path.realpath(path)
        assert file_paths.normal(path) == os.path.normpath(path)
        assert file_paths.is_file(path) == os.path.isfile(path)


def test_a_loop_of_links_ends(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    assert file_paths.real(str(tmp_path / "loop/x")) == os.path.realpath(tmp_path) + "/loop/x"

"""Whose code a file is."""

import os

import pytest
from refscope import scope


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "my-packages"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(scope, "_rules", scope._Rules())
    return folder


def test_files_under_the_current_folder_are_own_whatever_it_is_called(project):
    assert scope.scope_of(str(project / "app.py")) == "own"
    assert scope.scope_of("shop/orders.py") == "own"


def test_an_environment_inside_the_project_is_not_own(project):
    assert scope.scope_of(str(project / ".venv/lib/python3.11/site-packages/jwt/api.py")) == "library"
    assert scope.scope_of("/usr/lib/python3/dist-packages/yaml/nodes.py") == "library"


def test_the_standard_library_and_the_probe(project):
    assert scope.scope_of(os.__file__) == "stdlib"
    assert scope.scope_of("<frozen importlib._bootstrap>") == "stdlib"
    assert scope.scope_of(scope.__file__) == "probe"


def test_a_folder_beside_the_project_is_own_only_if_the_script_is_there(project):
    beside = project.with_name("my-packages-old")
    assert scope.scope_of(str(beside / "tool.py")) == "library"
    scope.configure(folders=[str(beside)])
    assert scope.scope_of(str(beside / "tool.py")) == "own"


def test_an_installed_package_can_be_declared_own(project):
    scope.configure(packages=["my-shop"])
    assert scope.scope_of("/env/site-packages/my_shop/cart.py") == "own"
    assert scope.scope_of("/env/site-packages/my_shop.py") == "own"
    assert scope.scope_of("/env/site-packages/my_shopping/cart.py") == "library"


def test_a_link_into_the_project_is_own(project):
    link = project.with_name("link")
    link.symlink_to(project)
    assert scope.scope_of(str(link / "app.py")) == "own"
    assert scope.shown_name(str(link / "app.py")) == "app.py"


def test_a_cell_of_a_notebook_is_own(project):
    assert scope.scope_of("/tmp/ipykernel_123/456.py") == "own"

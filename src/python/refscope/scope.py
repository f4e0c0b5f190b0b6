"""Decides whose code a file is. Everything that tells the user's code from a library's asks here."""

from __future__ import annotations

import os
import sys

from . import file_paths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Final, Literal

    # `probe` is refscope's own code, which no stack shows.
    Scope = Literal["own", "library", "stdlib", "probe"]

OWN: Final = "own"
LIBRARY: Final = "library"
STDLIB: Final = "stdlib"
PROBE: Final = "probe"

_INSTALL_FOLDERS = ("site-packages", "dist-packages")
_PACKAGE_FOLDER = os.path.join(os.path.dirname(__file__), "")


def _folder(path: str) -> str:
    """The real path of a folder, ending in a separator so that it can serve as a prefix."""
    return os.path.join(os.path.realpath(path), "")


def _current_folder() -> str:
    try:
        return _folder(os.getcwd())
    except OSError:
        return os.sep


class _Rules:
    def __init__(self) -> None:
        self.probe_folder = _folder(os.path.dirname(__file__))
        # refscope starts the probe through this file, which lies beside the package.
        is_started = __package__ != "refscope"
        beside_package = os.path.dirname(os.path.dirname(__file__))
        self.start_file = os.path.realpath(os.path.join(beside_package, "start.py")) if is_started else ""
        self.standard_folder = _folder(os.path.dirname(os.__file__))
        self.start_folder = _current_folder()
        # Where the environment keeps such as `pytest`, which may lie in the project's folder.
        self.script_folders = (_folder(os.path.join(sys.prefix, "bin")),) if sys.prefix != sys.base_prefix else ()
        self.own_folders = [self.start_folder]
        self.own_packages: list[list[str]] = []
        # Files that are the user's wherever they lie: a script, and the text of typed statements.
        self.own_files: set[str] = set()
        self.decided: dict[str, Scope] = {}
        self._real_folders: dict[str, str] = {}

    def decide(self, filename: str) -> Scope:
        if filename in self.own_files:
            return OWN
        if filename.startswith(_PACKAGE_FOLDER):
            return PROBE
        if filename.startswith("<"):
            return self._decide_without_file(filename)
        if file_paths.folder_of(filename).rpartition("/")[2].startswith("ipykernel_"):
            # Jupyter names each cell of a notebook as a file in such a folder.
            return OWN
        path = self._real_path(file_paths.join(self.start_folder, filename))
        if path.startswith(self.probe_folder) or path == self.start_file:
            return PROBE
        installed_as = self._path_in_environment(path)
        if installed_as is not None:
            return OWN if self._is_in_own_package(installed_as) else LIBRARY
        if path.startswith(self.standard_folder):
            return STDLIB
        if path.startswith(tuple(self.own_folders)) and not path.startswith(self.script_folders):
            return OWN
        return OWN if self._is_imported_from_own_package(path) else LIBRARY

    def _real_path(self, path: str) -> str:
        folder = file_paths.folder_of(path)
        if folder not in self._real_folders:
            self._real_folders[folder] = file_paths.real(folder)
        return file_paths.real_in(self._real_folders[folder], path.rpartition("/")[2])

    @staticmethod
    def _decide_without_file(filename: str) -> Scope:
        """What a person types has the names below. Other code without a file was generated, as a dataclass's is."""
        if filename.startswith(("<stdin", "<python-input", "<ipython-input", "<console", "<doctest")):
            return OWN
        return STDLIB

    @staticmethod
    def _path_in_environment(path: str) -> list[str] | None:
        """The parts of the path below the folder into which packages are installed. None if it is not installed."""
        parts = path.split("/")
        for index in range(len(parts) - 2, -1, -1):
            if parts[index] in _INSTALL_FOLDERS:
                return parts[index + 1 :]
        return None

    def _is_in_own_package(self, parts: list[str]) -> bool:
        module = [*parts[:-1], parts[-1].partition(".")[0]]
        return any(module[: len(package)] == package for package in self.own_packages)

    def _is_imported_from_own_package(self, path: str) -> bool:
        """For a package that is found through `PYTHONPATH`, or installed in editable form."""
        if not self.own_packages:
            return False
        parts = path.split("/")
        return any(self._is_in_own_package(parts[start:]) for start in range(1, len(parts)))


_rules = _Rules()


def scope_of(filename: str) -> Scope:
    """`filename` is a code object's `co_filename`, or a module's `__file__`.

    A file is `own` if it is under the script's folder or the one in which the program started, and not installed into
    an environment; or if it belongs to a package that was given with `--own`.
    """
    scope = _rules.decided.get(filename)
    if scope is None:
        scope = _rules.decided[filename] = _rules.decide(filename)
    return scope


def is_raised_by_own_code(error: BaseException) -> bool:
    """Whether it has passed through the user's code on its way to the frame that has caught it."""
    entry = vars(BaseException)["__traceback__"].__get__(error)
    while entry is not None:
        if scope_of(entry.tb_frame.f_code.co_filename) == OWN:
            return True
        entry = entry.tb_next
    return False


def configure(*, folders: Iterable[str] = (), packages: Iterable[str] = (), files: Iterable[str] = ()) -> None:
    """Adds to what is the user's own: all under `folders`, the importable `packages`, and `files` by name."""
    _rules.own_folders += map(_folder, folders)
    _rules.own_packages += (package.replace("-", "_").split(".") for package in packages)
    _rules.own_files.update(files)
    # Each typed statement is a new file, which changes nothing that was decided about the others.
    if folders or packages:
        _rules.decided.clear()
    _rules.decided.update(dict.fromkeys(_rules.own_files, OWN))


def revision() -> object:
    """Differs whenever a file that was not the user's own may have become so."""
    return len(_rules.own_folders), len(_rules.own_packages), len(_rules.own_files)


def shown_name(filename: str) -> str:
    """The name of a file in a stack: relative to the folder in which the program started, if it is under it."""
    if filename.startswith("<"):
        return filename
    path = file_paths.normal(file_paths.join(_rules.start_folder, filename))
    real_path = file_paths.real(path)
    for candidate in (path, real_path):
        if _rules.start_folder != "/" and candidate.startswith(_rules.start_folder):
            return candidate[len(_rules.start_folder) :]
    return path

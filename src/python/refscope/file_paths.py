"""The few operations on paths that the probe needs while a program runs.

`os.path` cannot serve then: tests replace its functions with mocks, which would count our calls or give false answers.
"""

from __future__ import annotations

from posix import readlink, stat

# As many as Linux follows.
_MOST_LINKS = 40
_KIND_BITS = 0o170000
_REGULAR_FILE = 0o100000


def join(folder: str, *names: str) -> str:
    path = folder
    for name in names:
        if name.startswith("/") or not path:
            path = name
        else:
            path += name if path.endswith("/") else f"/{name}"
    return path


def folder_of(path: str) -> str:
    folder, separator, _ = path.rpartition("/")
    return folder or separator


def normal(path: str) -> str:
    """An absolute path without `.`, `..` and doubled separators."""
    return _resolved(path, most_links=0)


def real(path: str) -> str:
    """The same, with symbolic links followed."""
    return _resolved(path, _MOST_LINKS)


def real_in(real_folder: str, name: str) -> str:
    """`real` for a file in a folder whose real path is known, which takes one system call."""
    path = join(real_folder, name)
    return path if name not in ("", ".", "..") and _link_target(path) is None else real(path)


def is_file(path: str) -> bool:
    try:
        return stat(path).st_mode & _KIND_BITS == _REGULAR_FILE
    except (OSError, ValueError):
        return False


def _resolved(path: str, most_links: int) -> str:
    done = ""
    waiting = path.split("/")[::-1]
    while waiting:
        name = waiting.pop()
        if name == "..":
            done = done.rpartition("/")[0]
        elif name not in ("", "."):
            target = _link_target(f"{done}/{name}") if most_links else None
            if target is None:
                done += f"/{name}"
            else:
                most_links -= 1
                done = "" if target.startswith("/") else done
                waiting += target.split("/")[::-1]
    return done or "/"


def _link_target(path: str) -> str | None:
    try:
        return readlink(path)
    except (OSError, ValueError):
        return None

"""Runs a terminal program in a pseudo-terminal, and times what it draws."""

from __future__ import annotations

import fcntl
import os
import select
import signal
import struct
import subprocess
import termios
import time
from collections.abc import Sequence
from pathlib import Path

PATIENCE = 300.0


def mebibytes(max_rss: int) -> float:
    """`ru_maxrss` counts bytes on macOS and kibibytes elsewhere."""
    return max_rss / (2**20 if os.uname().sysname == "Darwin" else 2**10)


class Terminal:
    def __init__(self, command: Sequence[str | Path], columns: int = 200, rows: int = 50) -> None:
        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
        self.since = time.perf_counter()
        self.process = subprocess.Popen(
            command,
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=os.environ | {"TERM": "xterm-256color"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)

    def read(self, timeout: float) -> bytes:
        return os.read(self.master, 1 << 16) if select.select([self.master], [], [], timeout)[0] else b""

    def press(self, keys: str) -> Terminal:
        self.since = time.perf_counter()
        os.write(self.master, keys.encode())
        return self

    def until(self, word: str) -> float:
        """Seconds from the start, or the last keys, until the word is drawn.

        A program that redraws only the cells that changed may split the word, so either half of it will do.
        """
        halves, drawn = [word[: len(word) // 2].encode(), word[len(word) // 2 :].encode()], b""
        while not any(half in drawn for half in halves):
            if time.perf_counter() - self.since > PATIENCE:
                raise TimeoutError(f"{word!r} never appeared")
            drawn = drawn[-len(word) :] + self.read(1)
        return time.perf_counter() - self.since

    def frame(self, quiet: float = 0.03) -> float:
        """Seconds from the last keys to the last byte drawn before it goes quiet."""
        if not self.read(PATIENCE):
            raise TimeoutError("nothing was drawn")
        last = time.perf_counter()
        while self.read(quiet):
            last = time.perf_counter()
        return last - self.since

    def settle(self, quiet: float) -> None:
        while self.read(quiet):
            pass

    def has_children(self) -> bool:
        listed = subprocess.run(["ps", "-A", "-o", "ppid="], capture_output=True, text=True, check=True)
        return str(self.process.pid) in listed.stdout.split()

    def close(self) -> float:
        """Ends the program, and returns its peak memory in MiB."""
        os.kill(self.process.pid, signal.SIGKILL)
        _, self.process.returncode, usage = os.wait4(self.process.pid, 0)
        os.close(self.master)
        return mebibytes(usage.ru_maxrss)

"""Follows the program line by line, and reports each change with the stack that made it. See `docs/recorder.md`."""

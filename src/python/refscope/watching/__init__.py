"""Evidence for findings: what a step did that leaves no trace in the object graph.

A `Watcher` puts hooks at the few places in the user's source where such a thing can happen. The hooks keep none of the
user's objects alive and run none of the user's code.
"""

from __future__ import annotations

from .watcher import Watcher

__all__ = ["Watcher"]

"""Marks the ways out of a loop, so that a recorder that stopped tracing in a hot loop can start again after it.

Python 3.12 and later can switch single lines off, and need none of this. No marker adds a line event.
"""

from __future__ import annotations

import _ast
import sys

from . import syntax
from .hooks import ahead_of, loop_end_marker, nowhere

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .placement import Placement

IS_NEEDED = sys.version_info < (3, 12)


def mark_exits(loop: _ast.For | _ast.AsyncFor | _ast.While, placement: Placement) -> None:
    breaks = [jump for jump in syntax.jumps(loop.body) if isinstance(jump, _ast.Break)]
    returns = [statement for statement in syntax.statements(loop.body) if isinstance(statement, _ast.Return)]
    for statement in [*breaks, *returns, *loop.orelse[:1]]:
        placement.before(statement, loop_end_marker(ahead_of(statement)))
    if not loop.orelse:
        placement.at_end(loop.orelse, loop_end_marker(_place_of_last_test(loop)))


def _place_of_last_test(loop: _ast.For | _ast.AsyncFor | _ast.While) -> _ast.AST:
    """Python 3.9 reports a line whenever a jump lands at the start of its code, even if it was running already."""
    is_long_test = isinstance(loop, _ast.While) and loop.test.end_lineno != loop.lineno
    return nowhere() if is_long_test or sys.version_info < (3, 10) else loop

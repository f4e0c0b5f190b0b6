"""What either table's `write_new` gives in place of a number."""

DONE = -1
OUTBOX_IS_FULL = -2

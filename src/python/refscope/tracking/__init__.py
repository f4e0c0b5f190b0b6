"""Numbers the program's objects, finds those that change, and lets go of those that the program drops."""

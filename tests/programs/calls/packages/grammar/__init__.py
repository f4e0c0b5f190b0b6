from . import rules, settings

__all__ = ["rules", "settings"]

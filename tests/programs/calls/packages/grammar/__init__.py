from . import rules, settings

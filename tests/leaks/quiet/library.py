import collections
import enum
import functools
import logging
import re

OPTIONS = {"colour": "red", "sizes": [1]}
HANDLERS = []
log = logging.getLogger(__name__)
_compiled = {}
_squares = {}
_parse_cache = {}
_table = None
_loaded = False
CODES = {}
HOOKS = collections.defaultdict(list)


class Access(enum.Flag):
    READ = 1
    WRITE = 2


class Registry:
    _instance = None

    @classmethod
    def get(cls):
        if cls._instance is None:
            cls._instance = cls()
        return cls._instance

    @functools.cached_property
    def names(self):
        return ("a",)


SHARED = Registry()


@functools.lru_cache
def double(number):
    return [number, number]


def pattern(text):
    if text not in _compiled:
        _compiled[text] = re.compile(text)
    return _compiled[text]


def square(number):
    try:
        return _squares[number]
    except KeyError:
        result = _squares[number] = number * number
        return result


def parse(text):
    _parse_cache[text] = int(text)


def table():
    global _table
    if _table is not None:
        return _table
    _table = {"a": 1}
    return _table


def load_codes():
    global _loaded
    if not _loaded:
        CODES.update(ok=200)
        _loaded = True

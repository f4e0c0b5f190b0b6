"""Functions that `functools.lru_cache` or `functools.cache` has wrapped."""

from __future__ import annotations

from _functools import _lru_cache_wrapper  # type: ignore[import-not-found]
from gc import get_referents

from .. import origins, raw
from .base import Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .base import Detail

WRAPPER: type = _lru_cache_wrapper
_LINK_NAME = "_lru_list_elem"


class Cache(Shape):
    """Its items are its entries: the key that Python made of a call's arguments, and the result of that call."""

    kind = "opaque"
    has_changing_content = True
    is_made_whole = True

    def items(self, obj: Any) -> list[Any]:
        return _entries(obj) or []

    def marks(self, obj: Any) -> object:
        """A hit is no change."""
        info = _lru_cache_wrapper.cache_info(obj)
        return info.misses, info.currsize

    def has_moved(self, before: object, after: object) -> bool:
        return before != after

    def detail(self, obj: Any) -> Detail:
        facts = [("maxsize", str(_lru_cache_wrapper.cache_info(obj).maxsize))]
        if _is_typed(obj):
            facts.append(("typed", "True"))
        untracked = "the entries" if _entries(obj) is None else ""
        return {"label": "<_lru_cache_wrapper object>", "facts": facts, "untracked": untracked}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        """The cache starts empty: Python offers no way to add an entry but to call the function."""
        facts = dict(detail["facts"])
        size = None if facts["maxsize"] == "None" else int(facts["maxsize"])
        return origins.import_standard("functools").lru_cache(size, "typed" in facts)(attrs["__wrapped__"])


def _entries(cache: Any) -> list[Any] | None:
    """Keys and results, alternating. None if this Python lays a cache out in a way that is not known here.

    Only the collector can see inside. It lists the key and result of each link of a bounded cache first, and later the
    dict that maps keys to links, or in an unbounded cache straight to results.
    """
    held = get_referents(cache)
    table = next((part for part in reversed(held) if type(part) is dict and part is not cache.__dict__), None)
    if table is None:
        return None
    stored = raw.entries(table)
    if not stored or raw.class_name(type(stored[1])) != _LINK_NAME:
        return stored
    links = held[1:] if held[0] is WRAPPER else held
    # Newer versions list the type of each link too.
    width = 3 if links[2] is type(stored[1]) else 2
    links = links[: width * len(stored) // 2]
    results = dict(zip(map(id, links[::width]), links[1::width]))
    if results.keys() != {*map(id, stored[::2])}:
        return None
    return [*raw.flatten((key, results[id(key)]) for key in stored[::2])]


def _is_typed(cache: Any) -> bool:
    """Whether keys end in the types of the arguments. Only the closure of `cache_parameters` tells."""
    parameters = dict.get(cache.__dict__, "cache_parameters")
    if type(parameters) is not raw.FunctionType:
        return False
    cells = dict(zip(parameters.__code__.co_freevars, parameters.__closure__ or ()))  # type: ignore[union-attr]
    return "typed" in cells and cells["typed"].cell_contents is True


def _find_keyword_mark() -> object:
    """The object that stands between the positional and the keyword arguments in a key."""
    cache = _lru_cache_wrapper(dict, None, False, tuple)
    cache(keyword=None)
    entries = _entries(cache)
    return entries[0][0] if entries else None


_KEYWORD_MARK = _find_keyword_mark()


def key_of(cache: Any, positional: list[Any], keywords: dict[str, Any]) -> object:
    """The key under which the cache keeps the result of this call."""
    key = [*positional, _KEYWORD_MARK, *raw.entries(keywords)] if keywords else [*positional]
    if _is_typed(cache):
        key += map(type, [*positional, *keywords.values()])
    return key[0] if len(key) == 1 and (type(key[0]) is str or type(key[0]) is int) else tuple(key)


class BareObject(Shape):
    """An instance of `object` itself. The one that caches use is labelled, so that a key can be read as a call."""

    def detail(self, obj: Any) -> Detail | None:
        return {"label": "<keywords>", "immutable": True} if obj is _KEYWORD_MARK else None

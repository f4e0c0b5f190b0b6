"""The shape of an ordinary instance, which all others refine."""

from __future__ import annotations

from .. import origins, raw
from ..raw import flatten

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    Detail = dict[str, Any]

NOTHING: tuple[()] = ()
_dict_items = dict.items


class CannotBuild(Exception):
    """A record does not say enough to make the object again."""


class Reading:
    """One look at an object. Two readings are compared by the equality of their marks, and by identity in all else.

    It is no named tuple because importing `collections` could load a file of the user's.
    """

    __slots__ = ("attrs", "items", "marks", "namespace", "shape")

    def __init__(
        self,
        shape: Shape,
        namespace: Any = None,
        attrs: Sequence[Any] = NOTHING,
        items: Sequence[Any] = NOTHING,
        marks: object = None,
    ) -> None:
        self.shape = shape
        # The object's `__dict__`, or None.
        self.namespace = namespace
        # Names and values, alternating.
        self.attrs = attrs
        # Keys and values of a mapping, alternating, or the elements of any other container.
        self.items = items
        self.marks = marks


class Shape:
    """Knows the storage of one class. No method here or in a subclass runs code of the object's own."""

    kind = "instance"
    # The type that `kind` implies, so that a record need not name it.
    implied_class: object = None
    # Whether the object can change otherwise than through its attributes.
    has_changing_content = False
    # Whether `create` takes the object's attrs and items, because they cannot be set afterwards.
    is_made_whole = False

    def __init__(self, cls: type) -> None:
        self.cls = cls
        self.slots = self.find_slots()
        self._dict_descriptor = _dict_descriptor(cls)
        self.namespace_of: Callable[[Any], Any] | None = None
        if self._dict_descriptor is not None:
            self.namespace_of = self._dict_descriptor.__get__
        elif raw.type_field(cls, "__dictoffset__") and not origins.is_library_class(cls):
            self.namespace_of = _concealed_dict
        self.is_tracked = bool(self.has_changing_content or self.slots or self.namespace_of) or (
            not origins.is_library_class(cls)
        )

    def find_slots(self) -> list[tuple[str, Any]]:
        """The attributes that are stored outside `__dict__`, each with its descriptor."""
        return declared_slots(self.cls)

    def read(self, obj: Any) -> Reading:
        namespace = self.namespace_of(obj) if self.namespace_of else None
        try:
            marks = self.marks(obj)
        except Exception:
            # Half made, or of a library version that stores things otherwise. Its attributes are still tracked.
            marks = None
        return Reading(self, namespace, self.attrs(obj, namespace), self.items(obj), marks)

    def read_many(self, objects: list[Any]) -> tuple[list[Any], list[Sequence[Any]]]:
        """For a shape that has either attrs or items: the `__dict__` of each object, and those."""
        readings = [*map(self.read, objects)]
        return [reading.namespace for reading in readings], [reading.attrs or reading.items for reading in readings]

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        found: list[Any] = []
        for name, slot in self.slots:
            try:
                found += name, slot.__get__(obj)
            except AttributeError:
                continue
        if namespace is not None:
            found += flatten(_dict_items(namespace))
        return found

    def has_attrs(self, obj: Any) -> bool:
        return bool(self.attrs(obj, self.namespace_of(obj) if self.namespace_of else None))

    def items(self, obj: Any) -> Sequence[Any]:
        return NOTHING

    def window(self, obj: Any) -> list[Any]:
        """An array's items: index text and value, alternating."""
        return []

    def marks(self, obj: Any) -> object:
        """Built-in values that differ whenever the detail must be sent again."""
        return None

    def detail(self, obj: Any) -> Detail | None:
        return None

    def is_immutable(self, obj: Any) -> bool:
        """Whether the object cannot be changed in place. What it holds may still change."""
        return False

    def has_moved(self, before: object, after: object) -> bool:
        """Whether a change between these marks is one that `restore` cannot take back."""
        return False

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        """A new object, to be filled by `restore`."""
        return next(base for base in raw.mro(self.cls) if not raw.is_heap_type(base)).__new__(self.cls)

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        self.restore_attrs(obj, attrs)

    def restore_attrs(self, obj: Any, attrs: dict[str, Any]) -> None:
        """Takes the entries out of `attrs`. One named `__dict__` is the dict that the object is to use."""
        for name, slot in self.slots:
            try:
                if name in attrs:
                    slot.__set__(obj, attrs.pop(name))
                else:
                    slot.__delete__(obj)
            except (AttributeError, TypeError):
                continue
        if self.namespace_of is None:
            return
        if "__dict__" in attrs:
            wanted = attrs.pop("__dict__")
            if type(self._dict_descriptor) is raw.GetSetDescriptor and self.namespace_of(obj) is not wanted:
                self._dict_descriptor.__set__(obj, wanted)
        namespace = self.namespace_of(obj)
        # A `__dict__` with keys that are no names is an object of the graph, and has a record of its own.
        if all(issubclass(type(key), str) for key in [*dict.keys(namespace)]):
            restore_entries(namespace, [*flatten(attrs.items())])


class PlainInstance(Shape):
    """An instance with a `__dict__` and nothing else. Heaps are full of them."""

    namespace_of: Callable[[Any], Any]

    def read(self, obj: Any) -> Reading:
        namespace = self.namespace_of(obj)
        return Reading(self, namespace, [*flatten(_dict_items(namespace))])

    def read_many(self, objects: list[Any]) -> tuple[list[Any], list[Sequence[Any]]]:
        namespaces = [*map(self.namespace_of, objects)]
        return namespaces, [*map(list, map(flatten, map(_dict_items, namespaces)))]


def restore_entries(target: Any, wanted: Sequence[Any]) -> None:
    """Gives a dict these alternating keys and values. Keys that can stay are not hashed again."""
    present = raw.entries(target)
    kept = 0
    for key, wanted_key in zip(present[::2], wanted[::2]):
        if key is not wanted_key and not (type(key) is str and type(wanted_key) is str and key == wanted_key):
            break
        if present[kept + 1] is not wanted[kept + 1]:
            dict.__setitem__(target, key, wanted[kept + 1])
        kept += 2
    for _ in range(dict.__len__(target) - kept // 2):
        dict.popitem(target)
    dict.update(target, raw.pairs(wanted[kept:]))


def declared_slots(cls: type) -> list[tuple[str, Any]]:
    """What `__slots__` declares along the MRO, base classes first. A redeclared slot hides the older one."""
    found: dict[str, Any] = {}
    for owner in reversed(raw.mro(cls)):
        found.update(own_slots(owner))
    return [*found.items()]


def own_slots(cls: type) -> list[tuple[str, Any]]:
    entries = raw.class_dict(cls)
    if "__slots__" not in entries:
        return []
    members = [(name, slot) for name, slot in [*entries.items()] if type(slot) is raw.MemberDescriptor]
    return [(name, slot) for name, slot in members if slot.__objclass__ is cls and slot.__name__ == name]


def _dict_descriptor(cls: type) -> Any:
    for owner in raw.mro(cls):
        entry = raw.class_dict(owner).get("__dict__")
        is_builtin = type(entry) is raw.GetSetDescriptor or type(entry) is raw.MemberDescriptor
        # From Python 3.15 on, all classes share one such descriptor, which belongs to `object`.
        if is_builtin and entry.__name__ == "__dict__" and raw.derives_from(owner, entry.__objclass__):  # type: ignore[union-attr]
            return entry
    return None


def _concealed_dict(obj: object) -> Any:
    """The real `__dict__` of an object whose class defines that name itself, as proxies do."""
    ctypes = origins.import_standard("ctypes")
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_void_p)
    return prototype(("PyObject_GenericGetDict", ctypes.pythonapi))(id(obj), None)

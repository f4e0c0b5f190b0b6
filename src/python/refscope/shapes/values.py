"""Objects that a label stands for: dates and their like, subclasses of numbers and strings, enums and exceptions."""

from __future__ import annotations

from .. import origins, raw, scalars
from ..channel import from_json, to_json
from ..preview import preview, preview_items
from .base import Reading, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .base import Detail

SCALAR_TYPES = (int, float, complex, str, bytes)
_PATHS = ("PurePosixPath", "PureWindowsPath", "PosixPath", "WindowsPath")
_TYPE_VARIABLES = ("TypeVar", "ParamSpec", "TypeVarTuple")
_ADDRESSES = [f"IPv{version}{what}" for version in "46" for what in ("Address", "Network", "Interface")]
# The only callables that a label may name, each with its module and its name there.
CONSTRUCTORS = {
    **{f"datetime.{name}": ("datetime", name) for name in ("date", "time", "datetime", "timedelta", "timezone")},
    **{name: ("pathlib", name) for name in _PATHS},
    **{name: ("ipaddress", name) for name in _ADDRESSES},
    **{name: ("typing", name) for name in _TYPE_VARIABLES},
    "zoneinfo.ZoneInfo": ("zoneinfo", "ZoneInfo"),
    "Decimal": ("decimal", "Decimal"),
    "Fraction": ("fractions", "Fraction"),
    "UUID": ("uuid", "UUID"),
    "range": ("builtins", "range"),
    "slice": ("builtins", "slice"),
    "re.compile": ("re", "compile"),
}
_COMMON = {*CONSTRUCTORS.values(), ("re", "Pattern"), ("builtins", "ellipsis"), ("builtins", "NotImplementedType")}
_LABEL_WIDTH = 10_000


def is_common(cls: type) -> bool:
    """Whether this is one of the standard library's immutable values, whose repr is known to be harmless."""
    module = raw.class_module(cls).partition(".")[0]
    return (module, raw.class_qualname(cls)) in _COMMON and origins.is_library_class(cls)


def _common_label(obj: Any, base: Any) -> tuple[str, bool]:
    """The repr of `obj` as a `base`, and whether it says all."""
    name = raw.class_name(base)
    if name in ("range", "slice"):
        parts = [obj.start, obj.stop, obj.step]
        if name == "range" and parts[2] == 1:
            parts.pop()
        return f"{name}({preview_items(parts, _LABEL_WIDTH)})", all(map(raw.is_value, parts))
    if name in _TYPE_VARIABLES:
        return f"{name}({raw.text(obj.__name__)!r})", True
    if name == "Pattern" and len(obj.pattern) > 190:
        return f"re.compile({preview(obj.pattern, 10 * _LABEL_WIDTH)}, {obj.flags})", True
    if name == "Fraction":
        return f"Fraction({scalars.digits(obj.numerator)}, {scalars.digits(obj.denominator)})", True
    zone = base.tzinfo.__get__(obj) if name in ("datetime", "time") else None
    if zone is not None and not is_common(type(zone)):
        fields = ("year", "month", "day", "hour", "minute", "second", "microsecond")[0 if name == "datetime" else 3 :]
        written = ", ".join(str(getattr(base, field).__get__(obj)) for field in fields)
        return f"datetime.{name}({written}, tzinfo={preview(zone)})", False
    return base.__repr__(obj), True


class Common(Shape):
    kind = "opaque"

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        # Paths and addresses cache what they compute, which is no change.
        self.is_tracked = False

    def read(self, obj: Any) -> Reading:
        return Reading(self)

    def is_immutable(self, obj: Any) -> bool:
        return True

    def detail(self, obj: Any) -> Detail:
        label, is_whole = _common_label(obj, self.cls)
        return {"label": label, "immutable": True, "transient": not is_whole}

    def restore_attrs(self, obj: Any, attrs: dict[str, Any]) -> None:
        pass


class CommonSubclass(Shape):
    """A subclass of a date, a time, a duration or `Decimal`."""

    def is_immutable(self, obj: Any) -> bool:
        return not self.has_attrs(obj)

    def detail(self, obj: Any) -> Detail:
        base = next(filter(is_common, raw.mro(self.cls)))
        label, is_whole = _common_label(obj, base)
        callee = next(callee for callee, (_, name) in CONSTRUCTORS.items() if name == raw.class_name(base))
        state = callee + label[label.index("(") :]
        return {"label": label, "state": state, "immutable": self.is_immutable(obj), "transient": not is_whole}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        from ..labels import evaluate

        return evaluate(detail["state"], CONSTRUCTORS, self.cls)


class Scalar(Shape):
    """An instance of a subclass of `int`, `float`, `complex`, `str` or `bytes`."""

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.storage: Any = next((base for base in SCALAR_TYPES if issubclass(cls, base)), None)

    def plain(self, obj: Any) -> Any:
        return self.storage(*self.storage.__getnewargs__(obj))

    def is_immutable(self, obj: Any) -> bool:
        return not self.has_attrs(obj)

    def detail(self, obj: Any) -> Detail:
        value = self.plain(obj)
        state = to_json(scalars.encode(value))
        return {"label": preview(value, _LABEL_WIDTH), "state": state, "immutable": self.is_immutable(obj)}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        if self.storage is None:
            return super().create(detail, attrs, items)
        return self.storage.__new__(self.cls, scalars.decode(from_json(detail["state"])))


class EnumMember(Scalar):
    _HIDDEN = frozenset(("__objclass__", "_sort_order_"))

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        return raw.named_entries(namespace, self._HIDDEN)

    def is_immutable(self, obj: Any) -> bool:
        return True

    def detail(self, obj: Any) -> Detail:
        stored = self.read(obj).namespace
        name, value = raw.text(stored.get("_name_")), preview(stored.get("_value_"))
        label = f"<{raw.class_name(self.cls)}{'.' if name else ''}{name}: {value}>"
        return {**(super().detail(obj) if self.storage else {}), "label": label, "immutable": True}

    def restore_attrs(self, obj: Any, attrs: dict[str, Any]) -> None:
        stored = self.read(obj).namespace
        super().restore_attrs(obj, {**attrs, **{name: stored[name] for name in sorted(self._HIDDEN & stored.keys())}})


class Error(Shape):
    """An exception. Its traceback and context are left out: they lead into frames, and change at each `raise`."""

    def find_slots(self) -> list[tuple[str, Any]]:
        fields = [
            (name, entry)
            for owner in reversed(raw.mro(self.cls))
            if not raw.is_heap_type(owner)
            for name, entry in raw.class_dict(owner).items()
            if type(entry) is raw.MemberDescriptor and not name.startswith("__")
        ]
        self._optional = {name for name, _ in fields}
        return [("args", vars(BaseException)["args"]), *fields, *super().find_slots()]

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        listed = raw.pairs(super().attrs(obj, namespace))
        return [*raw.flatten(pair for pair in listed if pair[1] is not None or raw.text(pair[0]) not in self._optional)]

    def detail(self, obj: Any) -> Detail:
        return {"label": f"{raw.class_name(self.cls)}({preview_items(self.slots[0][1].__get__(obj), 1000)})"}

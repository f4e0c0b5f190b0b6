"""How values without identity are written in messages."""

from __future__ import annotations

from . import origins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

INT_LIMIT = 1 << 63
# Python refuses to convert longer integers to and from text; the lowest limit that can be set is 640 digits.
_SAFE_DIGITS = 600
_SAFE_BYTES = 240


def encode(value: Any) -> Any:
    kind = type(value)
    if kind is float:
        return value if value - value == 0 else {"float": repr(value)}
    if kind is int:
        return value if -INT_LIMIT <= value < INT_LIMIT else {"int": digits(value)}
    if kind is str:
        try:
            value.encode()
        except UnicodeEncodeError:
            return {"str": value.encode("utf-8", "surrogatepass").hex()}
    if kind is bytes:
        return {"bytes": value.hex()}
    return {"complex": repr(value)} if kind is complex else value


def decode(written: Any) -> Any:
    if type(written) is not dict:
        return written
    ((kind, text),) = written.items()
    if kind == "int":
        return -_parse_digits(text[1:]) if text.startswith("-") else _parse_digits(text)
    if kind == "bytes":
        return bytes.fromhex(text)
    if kind == "str":
        return bytes.fromhex(text).decode("utf-8", "surrogatepass")
    return float(text) if kind == "float" else complex(text)


def digits(number: int) -> str:
    """An integer of any size in decimal. Halving it in `decimal` avoids both Python's limit and quadratic time."""
    if number.bit_length() <= 8 * _SAFE_BYTES:
        return repr(number)
    decimal = origins.import_standard("decimal")
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    data = abs(number).to_bytes((number.bit_length() + 7) // 8, "little")
    starts = range(0, len(data), _SAFE_BYTES)
    parts = [decimal.Decimal(int.from_bytes(data[at : at + _SAFE_BYTES], "little")) for at in starts]
    weight = decimal.Decimal(1 << 8 * _SAFE_BYTES)
    while len(parts) > 1:
        parts = [exact.fma(high, weight, low) for low, high in zip(parts[::2], [*parts[1::2], 0])]
        weight = exact.multiply(weight, weight)
    return ("-" if number < 0 else "") + format(parts[0], "f")


def _parse_digits(text: str) -> int:
    if len(text) <= _SAFE_DIGITS:
        return int(text)
    half = len(text) // 2
    scale: int = 10**half
    return _parse_digits(text[:-half]) * scale + _parse_digits(text[-half:])

"""Holds the native JSON parser to Python's. tests/it/probe.rs runs this under refscope, which has the library."""

import json
import random
import sys

LETTERS = 'ab "\\/\b\f\n\r\t\x00\x1f\x7fé田\uffff'
NUMBERS = [0, -1, 256, 2**63 - 1, -(2**63), 0.0, -0.0, 0.1, 1e22, 1e23, 5e-324, 1.7976931348623157e308]
LEFT_TO_PYTHON = [b'"\\ud83d\\ude00"', b'"\xed\xa0\x80"', b"9223372036854775808", b"[1, 2]", b"NaN", b"[" * 10**6]


def random_text(chance):
    return "".join(chance.choices(LETTERS, k=chance.randrange(4)))


def random_value(chance, depth):
    kind = chance.randrange(6 if depth else 4)
    if kind == 4:
        return [random_value(chance, depth - 1) for _ in range(chance.randrange(5))]
    if kind == 5:
        return {random_text(chance): random_value(chance, depth - 1) for _ in range(chance.randrange(5))}
    choices = [[None, True, False], NUMBERS, [chance.uniform(-1e6, 1e6)], [random_text(chance)]]
    return chance.choice(choices[kind])


def main():
    native = sys.modules["_refscope_probe.tracking.native"]
    read = native.load(native.library_beside_package()).read_json
    chance = random.Random(7)
    for turn in range(400):
        value = [random_value(chance, 4)]
        line = json.dumps(value, separators=(",", ":"), ensure_ascii=turn % 2 == 0).encode()
        assert repr(read(line)) == repr(value), line
        assert all(read(line[:length]) is None for length in range(len(line))), line
    for line in LEFT_TO_PYTHON:
        assert read(line) is None, line[:30]
    many_keys = {f"key {number}😀": number for number in range(10_000)}
    first, second = read(json.dumps([many_keys] * 2, separators=(",", ":"), ensure_ascii=False).encode())
    assert first == second == many_keys and next(iter(first)) is next(iter(second))
    print("alike")


if __name__ == "__main__":
    main()

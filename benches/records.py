"""Seeded inputs for the benchmarks. In a file of records, only the last one holds NEEDLE.

All are written piece by piece, because a child process starts out with the peak memory of its parent.
"""

from __future__ import annotations

import json
import random
from pathlib import Path

NEEDLE = "zqxneedle"
MARKER = "lastrecordmarker"
FIRST = "Ada Grace Alan Linus Björn Zoë José Mei Priya Omar Yuki Sven".split()
LAST = "Lovelace Hopper Turing Müller García Chen Patel Haddad 田中 Smith".split()
WORDS = (
    "order invoice shipped pending refund review account device update region cache retry billing mobile export"
).split()
CITIES = ["Berlin", "São Paulo", "Austin", "Kraków", "東京", "Lagos", "Oslo"]


def record(r: random.Random, number: int) -> dict[str, object]:
    first = r.choice(FIRST)
    return {
        "id": number,
        "uuid": f"{r.getrandbits(128):032x}",
        "name": f"{first} {r.choice(LAST)}",
        "email": f"user{r.randrange(10**7)}@example.com",
        "active": r.random() < 0.7,
        "balance": round(r.uniform(-500, 20000), 2),
        "created": f"20{r.randint(15, 25)}-{r.randint(1, 12):02}-{r.randint(1, 28):02}"
        f"T{r.randrange(24):02}:{r.randrange(60):02}:00Z",
        "manager": r.choice([None, r.randrange(10**5)]),
        "tags": r.sample(WORDS, r.randint(1, 4)),
        "address": {
            "city": r.choice(CITIES),
            "zip": f"{r.randrange(10**5):05}",
            "geo": [round(r.uniform(-90, 90), 5), round(r.uniform(-180, 180), 5)],
        },
        "orders": [
            {"sku": f"SKU-{r.randrange(10**5)}", "qty": r.randint(1, 9), "price": round(r.uniform(1, 300), 2)}
            for _ in range(r.randint(0, 3))
        ],
        "note": " ".join(r.choices(WORDS, k=r.randint(4, 14))),
    }


def encode(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def records(folder: Path, megabytes: int) -> Path:
    """A list of records of about that size, written once and kept."""
    path = folder / f"{megabytes}mb.json"
    if not path.exists():
        r, count, partial = random.Random(42), 0, path.with_suffix(".part")
        with partial.open("wb") as out:
            out.write(b"[")
            while out.tell() < megabytes * 10**6:
                out.write(encode(record(r, count)) + b",")
                count += 1
            out.write(encode(record(r, count) | {"note": f"{NEEDLE} {MARKER}"}) + b"]")
        partial.rename(path)
    return path


def numbers(folder: Path, count: int) -> Path:
    path = folder / f"{count}-numbers.json"
    with path.open("w") as out:
        out.writelines(f"{',' if number else '['}{number}" for number in range(count))
        out.write("]")
    return path


def references(folder: Path, count: int) -> Path:
    """That many definitions in one dict, and a `$ref` to each."""
    path = folder / f"{count}-refs.json"
    with path.open("w") as out:
        out.write('{"uses":[')
        out.writelines(f'{"," if n else ""}{{"$ref":"#/defs/d{n}"}}' for n in range(count))
        out.write('],"defs":{')
        out.writelines(f'{"," if n else ""}"d{n}":[{n}]' for n in range(count))
        out.write("}}")
    return path

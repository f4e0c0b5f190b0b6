"""Whatever still led to one of these functions or classes would keep the globals from being finalized."""

import dataclasses
import enum
import functools

import store


@dataclasses.dataclass
class Row:
    cells: list = dataclasses.field(default_factory=list)

    @property
    def size(self):
        return len(self.cells)


class Colour(enum.Enum):
    RED = 1

    def describe(self):
        return self.name


@functools.lru_cache(maxsize=None)
def load(key, seen=[]):
    seen.append(key)
    return Row([key])


def numbers():
    yield from range(3)


readers = [lambda: row.size for row in (load(1), load(2))]
counter = numbers()
next(counter)
try:
    load(1).missing
except AttributeError as error:
    kept = error
journal = store.Journal("main")
print(readers[0](), Colour.RED.describe())

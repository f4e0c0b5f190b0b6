"""Objects that other inspectors crash on, hang on or alter. `touched` notes every hook that is run."""

from collections import OrderedDict, defaultdict
from unittest import mock

touched = []


class Nosy(type):
    def __getattribute__(cls, name):
        touched.append(name)
        return super().__getattribute__(name)

    def __hash__(cls):
        touched.append("hash")
        return 0

    def __eq__(cls, other):
        touched.append("eq")
        return True


class Liar(metaclass=Nosy):
    def __getattribute__(self, name):
        touched.append(name)
        raise RuntimeError(name)

    @property
    def __class__(self):
        touched.append("class")
        return list

    @property
    def __dict__(self):
        touched.append("dict")
        return {}

    def __bool__(self):
        touched.append("bool")

    def __iter__(self):
        while True:
            yield touched.append("iter")


class Text(str):
    def __str__(self):
        touched.append("str")

    def __len__(self):
        touched.append("len")

    def __getnewargs__(self):
        touched.append("args")


class Key:
    def __hash__(self):
        touched.append("hash")
        return 1

    def __repr__(self):
        touched.append("repr")
        raise RuntimeError


first, second = Key(), Key()
keyed = [OrderedDict([(first, 1), (second, 2)]), {first: 1}, {second}]
keyed[0].move_to_end(first)
touched.clear()
half_used = (n for n in range(4))
next(half_used)
eager = defaultdict(list)
spy = mock.MagicMock()
liar = Liar()


def take(value=liar, *, other=Text("t")):
    pass


holder = [liar, Liar, Text("t"), eager, spy, ValueError(liar), slice(liar), {1: liar}.values()]
holder.append(10**5000)
holder.append("\ud800")
object.__setattr__(liar, "hidden", [1])

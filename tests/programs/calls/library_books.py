#: strict
"""What libraries do to their own data, and to what they keep on the user's classes, is no finding."""
import argparse
import dataclasses
import enum
import functools
import logging
import re
import textwrap
import typing
import unittest
from unittest import mock


class Rights(enum.Flag):
    READ = 1
    WRITE = 2


@dataclasses.dataclass
class Point:
    x: int = 0
    tags: typing.List[str] = dataclasses.field(default_factory=list)


@functools.singledispatch
def show(value):
    return str(value)


class Tests(unittest.TestCase):
    def test_it(self):
        self.addClassCleanup(print, end="")
        spy = mock.Mock()
        point = Point()
        spy(point)
        spy(point)
        point.tags.append("seen")


parser = argparse.ArgumentParser()
parser.add_argument("--tag", action="append", default=[])
options = parser.parse_args(["--tag", "a"])
both = Rights.READ | Rights.WRITE
show.register(int, hex)
show(1)
logging.getLogger("books").addHandler(logging.NullHandler())
re.compile("a+")
result = unittest.defaultTestLoader.loadTestsFromTestCase(Tests).run(unittest.TestResult())
wrapper = textwrap.TextWrapper()


def main():
    table = wrapper.unicode_whitespace_trans
    table[0] = 32  #> finding class-shared


main()

# Why does my enum of functions have no members?

from enum import Enum


class Step(Enum):
    DOUBLE = lambda n: n * 2
    NEGATE = lambda n: -n


print(list(Step), Step.DOUBLE(4))  # [] 8

# A function in a class body is a method, in an enum as anywhere.
# Fix: wrap each function in a value, and make the members callable.


class Action(Enum):
    DOUBLE = (lambda n: n * 2,)
    NEGATE = (lambda n: -n,)

    def __call__(self, n):
        return self.value[0](n)


print([action(4) for action in Action])  # [8, -4]

"""Prints a script that makes small, easily missed changes all over a heap of several blocks. usage: SEED"""

import random
import sys

COUNT = 600
START = f"""
class Open:
    pass
class Slim:
    __slots__ = ("a", "b")
def make(cls):
    made = cls()
    made.a = made.b = 1
    return made
lists = [[1, 1] for _ in range({COUNT})]
dicts = [{{"a": 1, "b": 1}} for _ in range({COUNT})]
sets = [{{1, 2}} for _ in range({COUNT})]
opens = [make(Open) for _ in range({COUNT})]
slims = [make(Slim) for _ in range({COUNT})]
long, wide = [1] * 300, dict.fromkeys(range(300), 1)
"""
CHANGES = [
    "lists[{n}].insert(0, lists[{n} - 1].pop())",
    "lists[{n} - 1].append(lists[{n}].pop(0))",
    "lists[{n}][0] = {value}",
    "dicts[{n}]['a'] = dicts[{n}].pop('a')",
    "dicts[{n}]['c'] = dicts[{n}].pop('b')",
    "dicts[{n}]['b'] = {value}",
    "sets[{n}].add(3); sets[{n} - 1].discard(2)",
    "opens[{n}].a = {value}",
    "opens[{n}].c = vars(opens[{n}]).pop('b')",
    "opens[{n}].__dict__ = {{'b': 1, 'a': 1}}",
    "del slims[{n}].a",
    "slims[{n}].a = {value}",
    "long.insert({n} % 300, {value})",
    "del long[{n} % 250]",
    "wide[{n} % 300] = {value}",
    "wide[{n} % 300] = wide.pop({n} % 300)",
]
VALUES = ["1", "True", "1.0", "'1'", "[]", "None", "slims[5]"]

dice = random.Random(int(sys.argv[1]))
print(START)
for _ in range(60):
    place = dice.choice([0, 1, 511, 512, COUNT - 1, dice.randrange(COUNT)])
    print(dice.choice(CHANGES).format(n=place, value=dice.choice(VALUES)))

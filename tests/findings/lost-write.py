import copy
import random
from types import SimpleNamespace
class Vector:
    def __init__(self, x):
        self.x = x
    def shift(self, by):
        self.x += by
    def show(self):
        print(self.x)
class Body:
    def __init__(self):
        self._x, self._tags, self._parts = 0, {"a"}, [[1]]
    @property
    def position(self):
        return Vector(self._x)
    @property
    def tags(self):
        return set(self._tags)
    @property
    def parts(self):
        return list(self._parts)
    def get_tags(self):
        return self._tags.copy()
    def own_tags(self):
        return self._tags
    def tag(self, name):
        self.tags.add(name)
body = Body()
body.position.x = 3  #> finding lost-write; says The property `Body.position`
body.position.x += 1  #> finding lost-write
body.position.shift(1)  #> finding lost-write
body.tags.add("b")  #> finding lost-write
body.parts.pop()  #> finding lost-write
body.get_tags().clear()  #> finding lost-write
body.tag("c")  #> finding lost-write; says in `Body.tag`
numbers = [3, 2, 1]
numbers[:2].sort()  #> finding lost-write; says The slice `numbers[:2]`
numbers[1:][0] = 9  #> finding lost-write
numbers[1:][0] += 9  #> finding lost-write
del numbers[:][0]  #> finding lost-write
list(numbers).reverse()  #> finding lost-write
(numbers + [1]).append(2)  #> finding lost-write
index = {"known": []}
index.get("new", []).append(1)  #> finding lost-write
dict(index)["k"] = 1  #> finding lost-write
copy.deepcopy(index)["known"].append(1)  #> finding lost-write
SimpleNamespace(a=1).a = 2  #> finding lost-write
def sort_head(items):
    for _ in range(1000):
        items[:2].sort()
sort_head(numbers)  #> finding lost-write; says in `sort_head`
random.shuffle(numbers[1:])  #> finding lost-write; says The call `random.shuffle(numbers[1:])`
setattr(body.position, "x", 1)  #> finding lost-write
def tag(body):
    return body.tags.add("e")
tag(body)  #> finding lost-write
# Near misses.
def shuffle(cards):
    print(len(cards))
shuffle(numbers[1:])
body.own_tags().add("d")
body.parts[0].append(2)
body.parts[0] += [3]
body.position.show()
index.get("known", []).append(1)
index.setdefault("other", []).append(1)
numbers[:2] = [7, 8]
sorted(numbers).pop()
numbers[:1][5] = 0  #> raises IndexError
data = bytearray(b"ab")
memoryview(data)[0] = 65
class Cursor:
    def __init__(self, target):
        self.target = target
    def __setitem__(self, index, value):
        self.target[index] = value
    @property
    def head(self):
        return self.target[0]
    @head.setter
    def head(self, value):
        self.target[0] = value
Cursor(numbers)[0] = 5
Cursor(numbers).head = 6
Cursor(numbers).target.append(1)
class Borg:
    def __init__(self, state):
        self.__dict__ = state
state = {}
Borg(state).colour = "red"
class Saver(list):
    def __del__(self):
        numbers.extend(self)
Saver().append(1)
def scratch():
    work = numbers[:]
    work.append(1)
scratch()
# The temporary is named, and not the part of it that was written to.
class Box:
    def __init__(self):
        self.d, self.kept = {}, index
Box().d[0] = 1  #> finding lost-write; says `Box()` returns an object
copy.deepcopy(index)["known"].clear()  #> finding lost-write; says `copy.deepcopy(index)` returns
Box().kept["seen"] = 1
# Methods that check, or hand the write on.
class Row:
    def __init__(self):
        self.cells, self.grid = [0], [[0]]
    def __setitem__(self, index, value):
        assert index >= 0
        self.put(index, value)
    def put(self, index, value):
        self.check(value)
        self.cells.__setitem__(index, value)
    def check(self, value):
        if not isinstance(value, int):
            raise TypeError(f"not a number: {value!r}".strip())
    def mark(self, x, y):
        self.grid[x][y] = 1
class Sheet:
    def __init__(self, row=None):
        self.row = row or Row()
    def __setitem__(self, index, value):
        self.row[index] = value
Row()[0] = 1  #> finding lost-write
Row().mark(0, 0)  #> finding lost-write
Sheet()[0] = 1  #> finding lost-write
row = Row()
Sheet(row)[0] = 1
Row().check(1)
class Hosts(list):
    def append(self, host):
        super().append(host)
    def insert(self, at, host):
        list.insert(self, at, host)
    def extend(self, hosts):
        numbers.extend(hosts)
Hosts().append("a")  #> finding lost-write
Hosts().insert(0, "a")  #> finding lost-write
Hosts().extend([1])
class Board:
    def __init__(self):
        self.rows = [line]
    def mark(self, x, y):
        self.rows[x][y] = 1
line = [0]
Board().mark(0, 0)
class Context:
    def __init__(self, *keys):
        self.values = dict.fromkeys(keys)
    def clear(self):
        self.values.clear()
Context("a").clear()  #> finding lost-write
Context().clear()
list(line[1:]).clear()
set().discard(1)
import collections
collections.OrderedDict().clear()
collections.OrderedDict(a=1).clear()  #> finding lost-write

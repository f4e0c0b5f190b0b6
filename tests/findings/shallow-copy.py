import copy
from dataclasses import dataclass, replace
grid = [[1], [2], [3]]
a = list(grid)  #> finding shallow-copy; says `a` is a shallow copy of `grid`
b = grid[:]  #> finding shallow-copy; says `b[0]` and `grid[0]`
c = [*grid]  #> finding shallow-copy
d = [row for row in grid]  #> finding shallow-copy
e = grid + [[4]]  #> finding shallow-copy
f = tuple(grid)  #> finding shallow-copy
g = grid[1:]  #> finding shallow-copy; says part of `grid`
h = b.copy()  #> finding shallow-copy; says copy of `b`
config = {"paths": ["a"], "depth": 1}
i = dict(config)  #> finding shallow-copy
j = {**config, "depth": 2, "more": 3}  #> finding shallow-copy
def snapshot():
    return config.copy()
k = snapshot()  #> finding shallow-copy
history = []
history.append(config.copy())  #> finding shallow-copy
@dataclass
class Team:
    name: str
    members: list
    def clone(self):
        return Team(self.name, self.members)
team = Team("red", ["Ann"])
twin = copy.copy(team)  #> finding shallow-copy; says `twin.members` and `team.members`
renamed = replace(team, name="blue")  #> finding shallow-copy
cloned = team.clone()  #> finding shallow-copy
game = {"board": [["x"], ["o"]]}
board = game["board"].copy()  #> finding shallow-copy
DEFAULTS = {"retries": 3, "headers": {}}
class Client:
    def __init__(self, **overrides):
        self.config = dict(DEFAULTS, **overrides)
client = Client(retries=0)  #> finding shallow-copy; says `client.config` is a shallow copy of `DEFAULTS`
def connect():
    return Client()
connected = connect()  #> finding shallow-copy; again
# Near misses.
deep = copy.deepcopy(grid)
by_row = [list(row) for row in grid]
flat = {"a": 1, "b": (2, 3), "c": len, "d": Team}
flat_copy = dict(flat)
same = grid
ordered = sorted(grid)
some = [row for row in grid if row[0] > 0]
def nonempty(rows):
    return [row for row in rows if row]
kept = nonempty(grid)
crew = ["Bo"]
first = Team("green", crew)
second = Team("green", crew)
left = [crew]
right = [crew]
solo = [[1]]
solo = list(solo)
# Copies of an instance's `__dict__`, and a mutable object deep in tuples.
class Lamp:
    def __init__(self):
        self.bulbs, self.lit = [], False
class Likeness:
    def __init__(self, model):
        self.__dict__.update(model.__dict__)
lamp = Lamp()
likeness = Likeness(lamp)  #> finding shallow-copy; says `likeness.bulbs` and `lamp.bulbs`
state = dict(vars(lamp))  #> finding shallow-copy
wrapped = [(("a", []),)]
rewrapped = wrapped[:]  #> finding shallow-copy
# Nothing is copied, or nothing mutable.
namespace = vars(lamp)
class Twin:
    def __init__(self, model):
        self.__dict__ = model.__dict__
twin = Twin(lamp)
other_twin = Twin(twin)
markers = [object(), 1]
more_markers = markers[:]
couple = [{"name": "Ann"}, {"name": "Bo"}]
numbered = list(enumerate(couple))
listed = [[n, person] for n, person in enumerate(couple)]
crossed = list(zip(couple, reversed(couple)))
# Containers of one element that were each built for themselves.
def wrap(team):
    return [team.members]
once = wrap(team)
twice = wrap(team)
rebuilt = [once[0]]
settings = {"crew": team.members}
other_settings = {"crew": settings["crew"]}
# The child that was changed is the one that is named.
class Query:
    def __init__(self):
        self.tables, self.hints = ["orders"], []
    def hint(self, name):
        new = copy.copy(self)
        new.hints.append(name)
        return new
query = Query()
hinted = query.hint("by_day")  #> finding shallow-copy; says `hinted.hints` and `query.hints`
# A walk that meets every member of a set does not copy it.
class Gate:
    def __init__(self, source):
        self.source = source
class Circuit:
    def __init__(self):
        self.last = Gate(Gate(Gate(None)))
        self.gates = {self.last, self.last.source, self.last.source.source}
    def longest_path(self):
        path, gate = [], self.last
        while gate in self.gates:
            path.append(gate)
            gate = gate.source
        return path
circuit = Circuit()
longest = circuit.longest_path()
listed = list(circuit.gates)  #> finding shallow-copy

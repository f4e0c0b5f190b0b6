import collections
import itertools
class Cell:
    def __init__(self):
        self.value = 0
rows = [[]] * 3  #> finding repeated-element; says one list in 3 slots
groups = dict.fromkeys("ab", [])  #> finding repeated-element; says `groups['a']`
cells = [Cell()] * 4  #> finding repeated-element
pair = ({},) * 2  #> finding repeated-element
row = [0, 0]
twice = [row, row]  #> finding repeated-element
again = [row for _ in range(3)]  #> finding repeated-element
queue = collections.deque(itertools.repeat(set(), 2))  #> finding repeated-element
stripes = [Cell(), Cell()] * 2  #> finding repeated-element
cube = [[[0]] * 2 for _ in range(50)]  #> finding repeated-element
class Board:
    def __init__(self, size):
        self.rows = [[None] * size] * size
board = Board(3)  #> finding repeated-element; says `board.rows`
records, record = [], {}
for number in range(3):
    record["n"] = number
    records.append(record)  #> finding repeated-element; says add a copy each time
# Near misses.
zeros = [0] * 9
points = [(0, 0)] * 3
kinds = [Cell] * 2 + [len] * 2
frozen = [frozenset()] * 2
EMPTY = object()
slots = [EMPTY] * 4
fresh = [[] for _ in range(3)]
home, work = Cell(), Cell()
trip = [home, work, home]
class Menu:
    def __init__(self):
        cell = Cell()
        self.by_key = {"q": cell, "quit": cell}
menu = Menu()
len([[]] * 3)
rows.reverse()
# A tuple is as shared as what it holds.
scores = [("nobody", [])] * 3  #> finding repeated-element; says a change inside `scores[0]`
origins = [(0, (0, 0))] * 3
# A node that lists itself is a loop in a graph.
class Node:
    def __init__(self):
        self.edges = []
def link(a, b):
    a.edges.append(b)
    b.edges.append(a)
node = Node()
link(node, node)  #> note repeated-element
class Missing:
    pass
MISSING = Missing()
def pop(key=MISSING, default=MISSING): pass  #> silent
# Sample rows are repeated to be read, until one is changed.
report = [["name", "price"]] + [["fig", 1.5]] * 4  #> note repeated-element
filler = [["name", "price"]] + [["", ""]] * 4  #> finding repeated-element
blanks = [["", 0]] * 4  #> finding repeated-element
# A table that leads many keys to a few objects.
sharps, flats = {1: "C#"}, {1: "Db"}
scales = {"A": sharps, "Bb": flats, "B": sharps, "F": flats}  #> note repeated-element
tunings = {"A": sharps, "Bb": flats, "B": sharps}  #> finding repeated-element
# A picture names each of a few colours for many pixels.
dark, light = [0, 0, 0], [9, 9, 9]
arrow = [dark, light, dark, light, light, light]  #> note repeated-element
halves = [dark] * 2 + [light] * 3  #> finding repeated-element

# case: unpacking an instance
class Pair:
    def __init__(self):
        self.left, self.right = 1, 2
pair = Pair()
x, y = pair  #> missing-protocol; at pair; says `pair.left, pair.right`
# case: unpacking a temporary
class Span:
    pass
x, y = Span()  #> missing-protocol; says `Span()` is a Span. Unpacking needs `__iter__`
# case: unpacking what a call returned
class Size:
    pass
def measure():
    return Size()
width, height = measure()  #> missing-protocol; says Define `__iter__` in `Size`
# case: unpacking each element
class Edge:
    pass
edges = [(1, 2), Edge()]
for start, end in edges:  #> missing-protocol; at edges[1]; says `edges[1]` is an Edge
    pass
# case: iterating an instance that holds a list
class Deck:
    def __init__(self):
        self.cards = [1]
deck = Deck()
for card in deck:  #> missing-protocol; at deck; says `deck.cards`
    pass
# case: iterating in a comprehension
count = 3
squares = [n * n for n in count]  #> missing-protocol; says `range(count)`
# case: iterating by a built-in function
class Bag:
    pass
shelf = {"bag": Bag()}
print(1, sorted(shelf["bag"]))  #> missing-protocol; at shelf['bag']; says Iterating needs `__iter__`
# case: a test of membership
class Club:
    pass
club = Club()
print("ada" in club)  #> missing-protocol; at club; says `__contains__` or `__iter__`
# case: a star
class Point:
    pass
point = Point()
print(  #> missing-protocol; at point; says with `*` needs `__iter__`
    *point,
)
# case: two stars in a call
class Options:
    def __init__(self):
        self.sep = "-"
options = Options()
print(**options)  #> missing-protocol; at options; says `**vars(options)`
# case: two stars in a display, with half of the protocol
class Half:
    def __getitem__(self, key):
        return 1
half = Half()
merged = {**half}  #> missing-protocol; says needs `keys`, which
# case: an item in place of an attribute
class User:
    def __init__(self):
        self.name = "ada"
user = User()
print(user["name"])  #> missing-protocol; at user; says write `user.name`
# case: an item in place of an attribute, by a variable
class Row:
    total = 0
row, field = Row(), "total"
row[field] = 1  #> missing-protocol; at row; says `setattr` with `field`
# case: reading an item of a set
seen = {1}
print(seen[0])  #> missing-protocol; at seen; says `list(seen)`
# case: writing to a tuple
point = (1, 2)
point[0] = 3  #> missing-protocol; at point; says cannot be changed
# case: adding to a number in a tuple
point = (1, 2)
point[0] += 3  #> missing-protocol; at point
# case: deleting, when only setting is defined
class Store:
    def __setitem__(self, key, value):
        pass
store = Store()
del store[0]  #> missing-protocol; at store; says `__delitem__`
# case: None
def find():
    pass
found = find()
print(found[0])  #> missing-protocol; says `found` is None
# case: the class for an instance
class Grid:
    def __setitem__(self, key, value):
        pass
Grid[0] = 1  #> missing-protocol; at Grid; says `Grid` is the class itself, not an instance
# case: the class under another name
class Queue:
    def __len__(self):
        return 0
jobs = Queue
print(len(jobs))  #> missing-protocol; says `jobs` is the class `Queue`
# case: reading an item of the class
class Table:
    def __getitem__(self, key):
        return 0
print(Table[0])  #> missing-protocol; at Table; says serves its instances
# case: a property through the class
class Box:
    @property
    def items(self):
        return []
print(len(Box.items))  #> missing-protocol; says property read through its class
# case: calling a list
scores = [1]
print(scores(0))  #> missing-protocol; at scores; says square brackets
# case: an attribute hides a method
class Tally:
    def __init__(self):
        self.count = 0
    def count(self):
        return 1
tally = Tally()
tally.count()  #> missing-protocol; says hides the method `Tally.count`
# case: a variable hides a built-in
oct = [1]
print(oct(8))  #> missing-protocol; says hides the built-in
# case: a special method on the instance
class Stack:
    pass
stack = Stack()
stack.__len__ = lambda: 0
print(len(stack))  #> missing-protocol; at stack; says Python looks on the class
# case: a library asks for the length
import random
class Hand:
    pass
hand = Hand()
random.choice(hand)  #> missing-protocol; at hand; says `__len__`
# case: equality removed the hash
class Seat:
    def __eq__(self, other):
        return True
seat = Seat()
taken = {seat: 1}  #> missing-protocol; at seat; says because it defines `__eq__`
# case: a dataclass in a set
import dataclasses
@dataclasses.dataclass
class Tag:
    name: str
tags = [Tag("a")]
print(set(tags))  #> missing-protocol; at tags[0]; says frozen=True
# case: the rows and not the table
rows = [[1], [2]]
print(set(rows))  #> missing-protocol; at rows[0]; says `tuple(rows[0])`
# case: a list inside a key
path, costs = [1], {}
costs[0, path] = [2]  #> missing-protocol; at path
# case: sorting
class Card:
    pass
cards = [Card(), Card()]
cards.sort()  #> missing-protocol; at cards[0]; says needs `__lt__`
# case: a tie in a heap
import heapq
class Task:
    pass
heap, task = [(1, Task())], Task()
heapq.heappush(heap, (1, task))  #> missing-protocol; says which `Task` does not have
# case: one comparison does not give the others
class Rank:
    def __lt__(self, other):
        return True
low, high = Rank(), Rank()
print(low <= high)  #> missing-protocol; at low; says total_ordering
# case: sorting dicts
people = [{"age": 1}, {"age": 2}]
print(max(people))  #> missing-protocol; at people[0]; says Dicts have no order
# case: iteration that ends in KeyError
class Letters:
    def __getitem__(self, index):
        return {0: "a"}[index]
letters = Letters()
for letter in letters:  #> missing-protocol; at letters; says raised KeyError at 1
    pass
# case: membership by a lookup of attributes
class Record:
    def __getitem__(self, name):
        return getattr(self, name)
print("a" in Record())  #> missing-protocol; says raised TypeError at 0
# case: a missing key is no iteration
class Lookup:
    def __getitem__(self, index):
        return {0: "a"}[index]
lookup = Lookup()
print(list(lookup[1]))  #> quiet
# case: values of unlike types
print(1 < "a")  #> quiet
# case: a comparison that declines
class Money:
    def __lt__(self, other):
        return NotImplemented
print(Money() < 1)  #> quiet
# case: the wrong number of values
x, y = [1, 2, 3]  #> quiet
# case: a message of the user's own
class Wall:
    pass
raise TypeError("'Wall' object is not iterable")  #> quiet
# case: a number that a built-in function passed on
print(sum(map(len, [1]), 0))  #> quiet
# case: a branch that did not run
class Coin:
    pass
first, second = Coin(), Coin()
print(first[0] if first is second else second[0])  #> missing-protocol; omits `first`
# case: not about objects
print(int("x"))  #> quiet
# case: the keys of a dict
prices = {"fig": 3}
print(prices.keys()[0])  #> missing-protocol; says `list(prices.keys())`
# case: a function that returns nothing
def bounds():
    pass
low, high = bounds()  #> missing-protocol; says `bounds()` is None
# case: the inner of two unpackings
def nested():
    return 1, 2
first, (second, third) = nested()  #> quiet
# case: joining
class Words:
    pass
words = Words()
print(" ".join(words))  #> missing-protocol; at words
# case: a list in a frozen dataclass
import dataclasses
@dataclasses.dataclass(frozen=True)
class Route:
    stops: list
route = Route([1])
print({route})  #> missing-protocol; at route.stops

import heapq
class Box:
    def __init__(self):
        self.size = 1
class Shelf:
    def __init__(self):
        self.books = ["a"]
        self._prices = {}
        self._notes = []
        self.__box = Box()
    @property
    def books(self):
        return self._books
    @books.setter
    def books(self, books):
        assert books is not None
        self._books = books
    def _get_prices(self):
        return self._prices
    def _set_prices(self, prices):
        self._prices.clear()
        self._prices.update(prices)
    prices = property(_get_prices, _set_prices)
    @property
    def box(self):
        return self.__box
    @box.setter
    def box(self, box):
        assert box.size > 0
        self.__box = box
    @property
    def notes(self):
        return self._notes
    def add(self, book):
        self._books.append(book)
        self.prices[book] = 0
class Tall(Shelf):
    def empty(self):
        self._books.clear()
shelf, tall = Shelf(), Tall()
shelf.books[0] = "b"  #> finding setter-bypassed; says `Shelf.books`
shelf.prices["a"] = -1  #> finding setter-bypassed
del shelf.prices["a"]  #> finding setter-bypassed; again
shelf.box.size = -1  #> finding setter-bypassed
tall.books.append("c")  #> finding setter-bypassed; again
heapq.heappush(shelf.books, "d")  #> finding setter-bypassed; again
shelf._books.pop()  #> finding setter-bypassed; again
alias = shelf.books
alias.append("e")  #> finding setter-bypassed; says behind `shelf.books`; again
given = ["f"]
shelf.books = given
given.append("g")  #> finding setter-bypassed; again
def sneak():
    own = Shelf()
    own.books.append("h")
sneak()  #> finding setter-bypassed; says in `sneak`; again
class Checked:
    def __get__(self, obj, owner=None):
        return obj._values
    def __set__(self, obj, values):
        assert values
        obj._values = values
class Series:
    values = Checked()
series = Series()
series.values = [1]
series.values.append(2)  #> finding setter-bypassed
class Ages:
    def __init__(self):
        self.values = []
    @property
    def values(self):
        return self._values
    @values.setter
    def values(self, values):
        assert all(value >= 0 for value in values)
        self._values = values
    def add(self, value):
        self.values.append(value)
ages = Ages()
ages.add(-1)  #> finding setter-bypassed; says in `Ages.add`
# Near misses.
alias.append("no longer behind it")
shelf.books = ["i"]
shelf.books += ["j"]
shelf.prices = {"a": 1}
shelf.add("k")
tall.empty()
shelf.notes.append("there is no setter")
shelf.books.count("i")
# A part of the object behind the property.
class Needle:
    def __init__(self):
        self.angle, self.marks = 0, []
    def turn(self):
        self.angle += 1
class Compass:
    def __init__(self):
        self._needle = Needle()
    @property
    def needle(self):
        return self._needle
    @needle.setter
    def needle(self, needle):
        assert needle.angle < 360
        self._needle = needle
compass = Compass()
compass.needle.marks.append(1)  #> finding setter-bypassed; says is inside the object behind `compass.needle`
compass.needle.turn()  #> finding setter-bypassed; again
compass.needle = Needle()
compass.needle.angle
# A setter that only stores has nothing to skip.
class Rack:
    def __init__(self):
        self._hats, self._coats = [], []
    @property
    def hats(self):
        return self._hats
    @hats.setter
    def hats(self, hats):
        "Its docstring."
        self._hats = hats
    def _get_coats(self):
        return self._coats
    def _set_coats(self, coats):
        self._coats = coats
    coats = property(_get_coats, _set_coats)
rack = Rack()
rack.hats.append("cap")  #> note setter-bypassed
coats = rack.coats
coats.append("cape")  #> note setter-bypassed
def as_list(value):
    return value if isinstance(value, list) else [value]
class Machine:
    def __init__(self):
        self._hooks = []
    @property
    def hooks(self):
        return self._hooks
    @hooks.setter
    def hooks(self, hooks):
        self._hooks = as_list(hooks)
machine = Machine()
machine.hooks.append(1)  #> note setter-bypassed

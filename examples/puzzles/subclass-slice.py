# Why has a slice of my list subclass lost its methods?


class Prices(list):
    def total(self):
        return sum(self)


prices = Prices([3, 4, 5])
head = prices[:2]
print(type(head).__name__, hasattr(head, "total"))  # list False

# list.__getitem__ always builds a plain list.
# Fix: wrap the slices yourself.


class SliceablePrices(Prices):
    def __getitem__(self, index):
        found = super().__getitem__(index)
        return type(self)(found) if isinstance(index, slice) else found


print(SliceablePrices([3, 4, 5])[:2].total())  # 7

class Item:
    def __init__(self, number, shared):
        self.number, self.tags, self.shared = number, [number], shared
class Slim:
    __slots__ = ("value",)
    def __init__(self, value):
        self.value = value
shared = {}
items = [Item(n, shared) for n in range(1500)]
slims = [Slim(n) for n in range(1500)]
index = {n: n for n in range(1000)}
items[511].tags.append(items[512].tags.pop())  #> seen items[511].tags; seen items[512].tags
items[1499].number = -1  #> seen items[1499]
slims[700].value = None  #> seen slims[700]
del slims[1024].value  #> seen slims[1024]
shared["k"] = 1  #> seen shared | items[0].shared
items.insert(750, items.pop())  #> seen items
del index[500]  #> seen index
index[0] = "first"  #> seen index
index[1000] = 0  #> seen index
print(len(index), items[750].number, items[511].tags)

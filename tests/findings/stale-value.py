class Crate:
    def __init__(self, weight):
        self.weight, self.label = weight, "new"
crates = [Crate(1.5), Crate(2.5)]
weights = [crate.weight for crate in crates]
crates[0].weight = 9.0  #> note stale-value; says `weights[0]` still has 1.5
box = Crate(3)
summary = dict(heaviest=box.weight)
box.weight += 1  #> note stale-value; says `summary['heaviest']` still has 3
prices = {"fig": 30, "pear": 20}
receipt = []
receipt.append(prices["fig"])
prices["fig"] = 35  #> note stale-value; says `prices['fig']` is now 35
stock = {"nail": 100}
counts = [stock[name] for name in stock]
def restock():
    stock["nail"] = 500
restock()  #> note stale-value
# Near misses.
tin = Crate(7)
sevens = [7]
tin.weight = 8  #> silent
eights = [tin.weight]
tin.label = "old"  #> silent
other = Crate(8)
other.weight = 1  #> silent
eights.clear()
tin.weight = 9  #> silent

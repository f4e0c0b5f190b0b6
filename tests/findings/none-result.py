import heapq
import random
from collections import Counter, deque
random.seed(1)
items = [2, 1]
result = items.append(3)  #> finding none-result; says `items.append(3)` changes `items` in place
result = items.sort()  #> finding none-result; says `sorted(items)`
already = items.sort()  #> finding none-result
shuffled = random.shuffle(items)  #> finding none-result
heap: list = heapq.heapify(items)  #> finding none-result
items = items.reverse()  #> finding none-result; says `items` is now None
merged = {"a": 1}
both = merged.update(b=2)  #> finding none-result
counts, queue = Counter(), deque([1, 2])
counted = counts.update("aa")  #> finding none-result
turned = queue.rotate()  #> finding none-result
def add(cart, item):
    cart.append(item)
class Account:
    def __init__(self):
        self.log = []
    def record(self, entry):
        add(self.log, entry)
cart, account = [], Account()
full = add(cart, "tea")  #> finding none-result
updated = account.record("in")  #> finding none-result
def ranked(scores):
    best = scores.sort()
    return best
ranked([2, 1])  #> finding none-result; says `best`
first = second = cart.reverse()  #> finding none-result
size, emptied = len(cart), cart.reverse()  #> finding none-result; says `emptied`
(walrus := cart.reverse())  #> finding none-result
for row in [[2, 1]]:
    row = row.sort()  #> finding none-result
# Near misses.
nothing = None
missing = merged.get("z")
holder = [None]
popped = holder.pop()
default = merged.setdefault("n")
shown = print(cart)
def find(log, wanted):
    log.append(wanted)
    if wanted == "x":
        return 1
found = find(cart, "y")
def check(values):
    assert values
checked = check(cart)
class Chain(list):
    def append(self, item):
        super().append(item)
        return self
chain = Chain()
longer = chain.append(1)
cart.append("alone")
# A container's method that is not called on the container.
heap = [2, 1]
put = heap.append
outcome = put(3)  #> finding none-result; says `put.__self__`
outcome = list.sort(heap)  #> finding none-result; says `sorted(heap)`
find = {}.get
outcome = find(3)
# A caller that expects None.
class Rule:
    def match(self, found):
        return 1
    def run(self, found):
        result = self.match(found)
        return result or 0
class Skip(Rule):
    def match(self, found):
        found.append("skipped")
Skip().run([])
def test_sort(rows):
    result = rows.sort()
    assert result is None
test_sort([2, 1])

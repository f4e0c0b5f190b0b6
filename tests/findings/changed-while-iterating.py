import collections
numbers = [1, 2, 2, 3]
for number in numbers:
    if number == 2:
        numbers.remove(number)  #> finding changed-while-iterating; says `numbers` lost an element
words = ["a", "", "b"]
for position, word in enumerate(words):
    if word:
        continue
    del words[position]  #> finding changed-while-iterating; says `list(enumerate(words))`
class Game:
    def __init__(self):
        self.pieces = [0, 0, 1]
    def drop(self, piece):
        self.pieces.remove(piece)
    def sweep(self):
        for piece in self.pieces:
            if not piece:
                self.drop(piece)
                continue
            print(piece)
Game().sweep()  #> finding changed-while-iterating; says `self.pieces`
waiting = list(range(1000))
alias = waiting
for ticket in waiting:
    if ticket == 900:
        alias.pop(0)  #> finding changed-while-iterating
graph = {"a": ["b", "c"]}
def isolate(node):
    for other in graph[node]:
        graph[node].remove(other)
isolate("a")  #> finding changed-while-iterating
stock = {"fig": 0, "pear": 1}
for fruit, count in stock.items():
    if not count:
        del stock[fruit]  #> finding changed-while-iterating; raises RuntimeError; says The dict `stock` changed size
seen = {1}
for member in seen:
    seen.add(member + 1)  #> finding changed-while-iterating; raises RuntimeError
queue = collections.deque([1, 2])
for job in queue:
    queue.append(job)  #> finding changed-while-iterating; raises RuntimeError
marks = [0, 1, 2]
for index in range(len(marks)):
    if marks[index] == 0:
        marks.pop(index)  #> finding changed-while-iterating; raises IndexError; says past the end
# Near misses.
numbers = [1, 2, 2, 3]
for number in numbers[:]:
    if number == 2:
        numbers.remove(number)
for number in numbers:
    if number == 1:
        numbers.remove(number)
        break
def take(items, wanted):
    for item in items:
        if item == wanted:
            items.remove(item)
            return item
take([1, 2, 3], 1)
numbers = [1, 2, 3]
for position, number in enumerate(numbers):
    numbers[position] = number * 2
for number in reversed(numbers):
    numbers.remove(number)
frontier = [1]
for node in frontier:
    if node < 4:
        frontier.append(node + 1)
for node in frontier:
    if node == 4:
        frontier.remove(node)
sieve = [2, 3, 4, 5]
for prime in sieve:
    if prime * 2 in sieve:
        sieve.remove(prime * 2)
for fruit in stock:
    stock[fruit] = 5
others = [1, 2, 3]
for node in frontier:
    others.pop()
for position, node in enumerate(frontier):
    frontier.pop(position)
    frontier.insert(position, -node)
# What one pass skips, the next one sees.
def prune(widths):
    done = False
    while not done:
        done = True
        for width in widths:
            if width < 3:
                widths.remove(width)
                done = False
prune([1, 2, 3])
widths, changed = [1, 2, 3], True
while changed:
    changed = False
    for width in widths:
        if width < 3:
            changed = True
            widths.remove(width)
def play(enemies):
    running = True
    while running:
        for enemy in enemies:
            if enemy < 3:
                enemies.remove(enemy)
                running = False
play([1, 2, 3])  #> finding changed-while-iterating
# A subclass's own method may give a copy.
class SortedItems(dict):
    def items(self):
        return sorted(dict.items(self))
ordered = SortedItems(a=1, b=2)
for key, value in ordered.items():
    ordered[key * 2] = value
class Pairs(list):
    def values(self):
        return list(self)
pairs = Pairs([1, 2, 3])
for value in pairs.values():
    pairs.remove(value)

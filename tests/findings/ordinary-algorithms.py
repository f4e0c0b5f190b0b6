"""Correct procedural and functional code. No statement has a finding."""
import bisect
import collections
import functools
import heapq
import io
import itertools
import json
import re
def gcd(a, b):
    while b:
        a, b = b, a % b
    return a
def merge_sort(items):
    if len(items) < 2:
        return items
    middle = len(items) // 2
    return list(heapq.merge(merge_sort(items[:middle]), merge_sort(items[middle:])))
def search(items, wanted, low=0, high=None):
    if high is None:
        high = len(items)
    while low < high:
        middle = (low + high) // 2
        if items[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low
def distances(graph, start):
    best, frontier = {start: 0}, [(0, start)]
    while frontier:
        cost, node = heapq.heappop(frontier)
        for other, step in graph[node].items():
            if cost + step < best.get(other, float("inf")):
                best[other] = cost + step
                heapq.heappush(frontier, (cost + step, other))
    return best
def edit_distance(a, b):
    table = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i, j in itertools.product(range(len(a) + 1), range(len(b) + 1)):
        if not i or not j:
            table[i][j] = i + j
        else:
            table[i][j] = min(table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (a[i - 1] != b[j - 1]))
    return table
def subsets(items, chosen=None, found=None):
    chosen = chosen if chosen is not None else []
    found = found if found is not None else []
    if not items:
        found.append(chosen[:])
        return found
    subsets(items[1:], chosen, found)
    chosen.append(items[0])
    subsets(items[1:], chosen, found)
    chosen.pop()
    return found
def insert_word(trie, word):
    for letter in word:
        trie = trie.setdefault(letter, {})
    trie["$"] = True
def set_deep(tree, keys, value):
    for key in keys[:-1]:
        tree = tree[key]
    tree[keys[-1]] = value
def chunks(items, size):
    while items:
        head, items = items[:size], items[size:]
        yield head
def memoised(function):
    cache = {}
    @functools.wraps(function)
    def wrapper(n):
        if n not in cache:
            cache[n] = function(n)
        return cache[n]
    return wrapper
@memoised
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)
def compose(*functions):
    return functools.reduce(lambda f, g: lambda x: g(f(x)), functions)
COMMANDS = {}
def command(function):
    COMMANDS[function.__name__] = function
    return function
@command
def greet(name="you"):
    name = name.title()
    return f"hello {name}"
divisor = gcd(12, 18)
numbers = merge_sort([5, 3, 8, 1])
place = search(numbers, 5)
bisect.insort(numbers, 4)
roads = collections.defaultdict(dict)
for a, b, length in [("a", "b", 1), ("b", "c", 2)]:
    roads[a][b] = roads[b][a] = length
nearest = distances(roads, "a")
table = edit_distance("tea", "ten")
table[0], table[1] = table[1], table[0]
turned = [list(column) for column in zip(*table)]
every = subsets([1, 2, 3])
every.sort(key=len)
trie = {}
for word in ("to", "tea"):
    insert_word(trie, word)
document = json.loads('{"a": {"b": [1]}, "people": [{"age": 3}, {"age": 40}, {"age": 50}]}')
set_deep(document, ["a", "b"], [2])
document["a"]["b"].append(3)
adults = [person for person in document["people"] if person["age"] >= 18]
groups = {}
for person in document["people"]:
    groups.setdefault(person["age"] // 100, []).append(person)
oldest = max(document["people"], key=lambda person: person["age"])
pairs = list(zip(document["people"], "xyz"))
pieces = list(chunks(numbers, 2))
big = fibonacci(30)
pipeline = compose(abs, str, len)
greeting = COMMANDS["greet"]()
words = collections.Counter(re.findall(r"\w+", "a b a"))
words.update(["c"])
match = re.match("z", "a")
window = collections.deque(maxlen=2)
for number in numbers:
    window.append(number)
recent = collections.OrderedDict(a=[1], b=[2])
recent.move_to_end("a")
layers = collections.ChainMap({}, {"depth": 1})
layers["depth"] = 2
layers.maps[0]["width"] = 3
out = io.StringIO()
written = out.write("text")
stack = [(document, 0)]
while stack:
    node, depth = stack.pop()
    if isinstance(node, dict):
        stack.extend((child, depth + 1) for child in node.values())

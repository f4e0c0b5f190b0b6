def reset(items):
    items = []
def extend(items, item):
    items = items + [item]
def swap(a, b):
    a, b = b, a
def shout(text):
    text += "!"
def add_all(total, numbers):
    for number in numbers:
        total += number
def insert(node, value):
    if node is None:
        node = [value]
    else:
        node.append(value)
def forget(*, cache):
    print(len(cache))
    cache = None
def grow(sequence):
    sequence += (1,)
class Stack(list):
    def reset(self):
        self = Stack()
things = [1]
reset(things)  #> finding rebound-parameter; says does nothing to `things`
extend(things, 2)  #> finding rebound-parameter
swap(1, 2)  #> finding rebound-parameter; says `a` and `b`
shout("hi")  #> finding rebound-parameter
add_all(0, range(1000))  #> finding rebound-parameter
insert(None, 1)  #> finding rebound-parameter
forget(cache={})  #> finding rebound-parameter
grow(())  #> finding rebound-parameter
Stack().reset()  #> finding rebound-parameter; says `Stack.reset`
# Near misses.
grow(things)
insert(things, 1)
add_all(0, [])
def returned(items):
    items = items + [1]
    return items
def printed(text):
    text = text.strip()
    print(text)
def countdown(n):
    while n:
        n -= 1
def captured(n):
    read = lambda: n
    n = 2
    return read
def formatted(n):
    n += 1
    return "{n}".format(**locals())
def optional(items=None):
    if items is None:
        items = []
def rescued(n):
    try:
        n = 5
        raise ValueError
    except ValueError:
        return n
def halves(text):
    head, text = text[0], text[1:]
    return head
def filled(items):
    items = same(items)
def same(items):
    items.append(0)
    return items
def retried(delay):
    for attempt in range(2):
        print(delay)
        delay *= 2
def shared(n):
    def bump():
        nonlocal n
        n += 1
    bump()
    return n
returned(things)
printed(" a ")
countdown(3)
captured(1)
formatted(1)
optional()
rescued(1)
halves("ab")
filled(things)
retried(1)
shared(1)
# Advice that fits.
import decimal
def bump(x):
    x = x + 1
bump(decimal.Decimal(1))  #> finding rebound-parameter; says Return the new value
class Basket:
    def __init__(self, fruit):
        fruit = list(fruit)
Basket([])  #> finding rebound-parameter; says store it on the instance: `self.fruit = ...`
class Names(list):
    def __init__(self, names):
        self = sorted(names)
Names("ba")  #> finding rebound-parameter; says Set the attributes of `self`
# A walk uses each new value, and a function with a result has only left an assignment unused.
def check_path(tree, keys):
    for key in keys:
        tree = tree[key]
check_path({"a": {"b": 1}}, "ab")
def columns(field):
    index = int(field)
    field = "unused"
    yield index
list(columns("1"))  #> note rebound-parameter
# A call that fails has no result to miss.
def unfinished(case):
    case = str(case) + "s"
    raise NotImplementedError
try:
    unfinished(1)
except NotImplementedError:
    pass
def emptied(items, strict):
    items = []
    if not strict:
        return
    raise ValueError
emptied([1], False)  #> finding rebound-parameter

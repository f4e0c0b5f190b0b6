import csv
import io
import itertools
squares = (n * n for n in range(3))
total = sum(squares)
listed = list(squares)  #> finding used-up-iterator; says `sum(squares)`
pairs = zip("ab", "cd")
first = dict(pairs)
for pair in pairs:
    print(pair)  #> finding used-up-iterator; says gives nothing to the `for` loop
lengths = map(len, ["a", "bc"])
print(*lengths)
longest = max(lengths, default=0)  #> finding used-up-iterator
def spread(values):
    low = min(values)
    return [value - low for value in values]
spread(iter([1, 2]))  #> finding used-up-iterator
def count(items):
    return len(list(items))
def letters():
    yield from "ab"
stream = letters()
count(stream)
count(stream)  #> finding used-up-iterator
columns = filter(None, [1, 2])
for row in range(2):
    cells = [row * column for column in columns]  #> finding used-up-iterator
evens = (n for n in range(0, 6, 2))
3 in evens
2 in evens  #> finding used-up-iterator; says the `in` test
with open(csv.__file__, encoding="utf-8") as file:
    size = sum(1 for line in file)
    text = file.read()  #> finding used-up-iterator; says `seek(0)`
records = csv.DictReader(io.StringIO("a\n1\n"))
kept = list(records)
names = [record["a"] for record in records]  #> finding used-up-iterator
entries = iter({"a": 1}.items())
sorted(entries)
sorted(entries)  #> finding used-up-iterator
# Near misses.
spread([1, 2])
parts = iter(range(4))
head = list(itertools.islice(parts, 2))
rest = list(parts)
next(parts, None)
lines = iter(["title", "body"])
for line in lines:
    if line == "no such heading":
        break
body = list(lines)
chunks = iter("abcd")
while chunk := list(itertools.islice(chunks, 2)):
    pass
for items in ([1], [], []):
    doubled = map(abs, items)
    list(doubled)
for length in (1, 0, 0):
    steps = iter(range(length))
    list(steps)
again = letters()
list(again)
again = letters()
list(again)
assert list(again) == []
with open(csv.__file__, encoding="utf-8") as file:
    text = file.read()
    file.seek(0)
    text = file.read()
view = {"a": 1}.keys()
list(view), list(view)
def body_of(table):
    rows = iter(table)
    next(rows)
    return [row for row in rows]
for table in (("head", "row"), ("head",), ("head",)):
    body_of(table)
# A class of the user's own is used up unless its `__iter__` starts it afresh.
class Countdown:
    def __init__(self, start):
        self.start = self.left = start
    def __iter__(self):
        return self
    def __next__(self):
        if not self.left:
            raise StopIteration
        self.left -= 1
        return self.left
class Repeatable(Countdown):
    def __iter__(self):
        self.left = self.start
        return self
countdown = Countdown(3)
counted = list(countdown)
sum(countdown)  #> finding used-up-iterator; says (Countdown)
repeatable = Repeatable(1)
counted = list(repeatable)
sum(repeatable)
max(repeatable)
refilled = Countdown(2)
counted = list(refilled)
refilled.left = 1
sum(refilled)
empty = Countdown(0)
counted = list(empty)
sum(empty)
# A call reads its argument only if every function of that name does, and a buffer that is written is not read.
class Table:
    def __init__(self, title, rows):
        self.rows = list(rows)
class Printer:
    def __init__(self, title, out):
        self.out = out
class LoudPrinter(Printer):
    def __init__(self, out):
        Printer.__init__(self, "loud", out)
        out.write("ready")
report = io.StringIO()
LoudPrinter(report)
LoudPrinter(report)
scratch = io.StringIO()
scratch.read()
scratch.write("later")
scratch.read()
# A call that takes a header and finds no rows has not used them up before itself.
def rows_of(no_rows):
    header = no_rows.fieldnames
    return [row for row in no_rows]
def lines_of(no_lines):
    no_lines.readline()
    for line in no_lines:
        yield line
no_rows = csv.DictReader(io.StringIO("a,b\n"))
rows_of(no_rows)
no_lines = io.StringIO("title\n")
pending = lines_of(no_lines)
list(pending)

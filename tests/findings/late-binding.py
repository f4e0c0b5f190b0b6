adders = [lambda x: x + n for n in range(3)]  #> finding late-binding; says one variable `n`
by_name = {name: (lambda: name) for name in "ab"}  #> finding late-binding
handlers = []
for event in ("up", "down"):
    def handler():
        return event
    handlers.append(handler)  #> finding late-binding; says `event`
def make_steps():
    steps, i = [], 0
    while i < 3:
        steps.append(lambda: i)
        i += 1
    return steps
steps = make_steps()  #> finding late-binding
def make_labels(words):
    for word in words:
        label = word.upper()
        yield lambda: label
labels = list(make_labels("ab"))  #> finding late-binding; says `label`
class Button:
    def __init__(self, action):
        self.action = action
buttons = [Button(lambda: print(k)) for k in range(40)]  #> finding late-binding; says 40 functions
lazy = make_labels("cd")
first = next(lazy)
second = next(lazy)  #> finding late-binding; says (`first` and `second`); again
# Near misses.
import functools
captured = [lambda n=n: n for n in range(3)]
def adder(n):
    return lambda x: x + n
made = [adder(n) for n in range(3)]
called = [(lambda n: lambda: n)(n) for n in range(3)]
partial = [functools.partial(lambda n: n, n) for n in range(3)]
def scaled(factor):
    return [lambda n=n: n * factor for n in range(3)]
scales = scaled(2)
def counters():
    total, found = 0, []
    for _ in range(2):
        def bump():
            nonlocal total
            total += 1
        found.append(bump)
    return found
bumps = counters()
ordered = []
for column in range(2):
    ordered.append(sorted([(1, 2), (2, 1)], key=lambda row: row[column]))
one = [lambda: n for n in range(1)]
for column in range(3):
    def last():
        return column
# Functions that the step makes, uses and drops.
def multipliers():
    return [lambda x: x * n for n in range(4)]
print([times(2) for times in multipliers()])  #> finding late-binding; says made in a loop share one variable `n`
def call_later():
    waiting = []
    for turn in range(3):
        def report():
            return turn
        waiting.append(report)
    return [report() for report in waiting]
call_later()  #> finding late-binding; says `turn`
def call_at_once(rows):
    for column in range(5):
        key = lambda row: row * column
        def show():
            return column
        rows.sort(key=key)
        show()
    return [(lambda: n)() for n in range(5)], [f() for f in [lambda n=n: n for n in range(5)]]
call_at_once([2, 1])
[label() for label in make_labels("abcde")]
# A solver calls each function many times in its own turn, and leaves it to the collector.
solve = eval("lambda function: (min(map(function, range(30))), (lambda cycle: cycle.append(cycle))([function]))")
def solve_each():
    for target in range(5):
        solve(lambda value: value - target)
solve_each()

from collections import deque
def collect(item, into=[]):
    into.append(item)
    return into
collect(1)  #> finding shared-default; says the default of `into` in `collect`
mine = []
collect(2, mine)
collect(3, into=[])
got = collect(4)  #> finding shared-default; again
got.append(5)  #> finding shared-default; again
def tally(word, sep=", =(", *, seen={}):
    seen[word] = sep
tally("a")  #> finding shared-default; says `seen`
def mark(x, label="a,b=", size=(1, 2), marks=set()):
    marks |= {x}
mark(1)  #> finding shared-default; says `marks`
def nested(options={"paths": []}):
    options["paths"].append("x")
nested()  #> finding shared-default; says it is inside
class Settings:
    debug = None
def enable(settings=Settings()):
    settings.debug = True
enable()  #> finding shared-default
class Tools:
    @staticmethod
    def push(x, queue=deque()):
        queue.append(x)
    @classmethod
    def note(cls, x, notes=[]):
        notes += [x]
Tools.push(1)  #> finding shared-default; says `Tools.push`
Tools.note(1)  #> finding shared-default
keep = lambda x, kept=[]: kept.append(x)
keep(1)  #> finding shared-default
def logged(function):
    def wrapper(*args):
        return function(*args)
    return wrapper
@logged
def wrapped(x, bag=[]):
    bag.append(x)
wrapped(1)  #> finding shared-default
BASE = {"retries": 1}
def configure(options=BASE):
    options["retries"] += 1
configure()  #> finding shared-default
# Near misses.
BASE["retries"] = 7
def reset():
    BASE["retries"] = 0
reset()
def safe(item, into=None):
    into = [] if into is None else into
    into.append(item)
    return into
made = safe(1)
made.append(2)
def reads(extra=[]):
    return [*extra, 1]
reads().count(1)
def copies(extra=[]):
    extra = list(extra)
    extra.append(1)
    return extra
copies()
rows = [[1], [2]]
readers = [lambda row=row: row for row in rows]
rows[0].append(3)
# The `__init__` that a dataclass is given.
import dataclasses
class Margins:
    pass
@dataclasses.dataclass
class Sheet:
    margins: Margins = Margins()
del Sheet.margins
sheet = Sheet()
sheet.margins.top = 2  #> finding shared-default

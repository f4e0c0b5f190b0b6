#: strict
import enum
from collections import ChainMap, defaultdict

ROOT_SCOPE = ChainMap({"depth": 0})


class Patterns:
    def __init__(self):
        self.compiled = {}

    def find(self, key):
        self.compiled[key] = key.upper()  #> note class-shared; quiet


class Parser:
    warnings = 0
    made = 0
    patterns = Patterns()
    hooks = defaultdict(list)
    type_cache = {}
    errors = []
    prefixes = {}
    scopes = {"open": []}
    size = 0

    def __init__(self, size=4):
        self.made += 1  #> finding shadowed-class-attribute
        self.size += size  #> note shadowed-class-attribute; quiet
        self.skipped = []

    def recover(self, token):
        self.skipped.append(token)

    def parse(self, token):
        self.warnings += 1  #> note shadowed-class-attribute; quiet
        self.patterns.find(token)
        if self.hooks["before"]:  #> quiet
            return
        self.type_cache[token] = str  #> note class-shared; quiet
        self.prefixes[token] = "ns0"  #> note class-shared; quiet
        opened = self.scopes["open"]
        opened.append(token)  #> note class-shared; quiet
        self.errors.append(token)  #> finding class-shared
        following = self.recover(token)  #> note none-result; quiet
        if following:
            self.parse(following)
        tok = self.recover(token)  #> note none-result; quiet
        recover = self.recover(tok)  #> note none-result; quiet
        return recover


class FormatRegistry:
    formats = {}

    def register(self, name):
        self.formats[name] = name.upper()  #> note class-shared; quiet


class Meta(type):
    def __new__(mcs, name, bases, entries):
        return super().__new__(mcs, name, bases, entries)


class Model(metaclass=Meta):  #> quiet
    @classmethod
    def load(cls):
        return cls()


class Header:
    separator = None


class Table:
    def __init__(self):
        self._header = Header()
        self._widths = []

    @property
    def header(self):
        return self._header

    @header.setter
    def header(self, header):
        if header is None:
            raise ValueError
        self._header = header

    @property
    def widths(self):
        return self._widths

    @widths.setter
    def widths(self, widths):
        self._widths = [max(width, 1) for width in widths]


class Branch:
    def __init__(self, parent=None):
        self.parent = parent
        self._twigs = []

    @property
    def twigs(self):
        return self._twigs

    @twigs.setter
    def twigs(self, twigs):
        self._twigs = list(twigs)

    def attach(self):
        self.parent.twigs.append(self)  #> note setter-bypassed; quiet


class Observed(dict):
    def __setitem__(self, key, value):
        super().__setitem__(key, value)


def observe(tree):
    branches = dict(tree)  #> note shallow-copy; quiet
    for branch in branches.values():
        touch(branch)


def touch(branch):
    branch.__setitem__("seen", True)


class Folder:
    def __init__(self):
        self.revision = 0
        self.entries = {"docs": [self], "src": [self]}

    def save(self):
        before = self.entries.copy()  #> note shallow-copy; quiet
        self.revision += 1
        return len(before)


class Grid:
    def __init__(self, widths):
        self.widths = widths

    @property
    def widths(self):
        return self._widths

    @widths.setter
    def widths(self, widths):
        assert widths
        self._widths = widths


def stretch(widths):
    widths[:] = [width * 2 for width in widths]  #> note setter-bypassed; quiet


def lay_out():
    widths = [1, 2]
    grid = Grid(widths)
    stretch(widths)
    return grid


def options(words):
    words = set(words)  #> note rebound-parameter; quiet


def trim(words):
    words = sorted(words)  #> finding rebound-parameter


def prefixes():
    parts = []
    add = parts.append

    def walk(word, parts=parts, add=add):
        for letter in word:
            add(letter)  #> quiet
            yield "".join(parts)

    return walk("ab")


def reconnect():
    ports = {"left": Header(), "right": Header()}
    renamed = dict(ports)  #> note shallow-copy; quiet
    for port in renamed.values():
        port.separator = "-"


def style(table):
    table.header.separator = "="  #> note setter-bypassed; quiet
    table.widths.append(0)  #> note setter-bypassed; quiet


def tidy(rows):
    rows.sort()


def tidied(rows):
    rows = tidy(rows)  #> finding none-result
    return rows


def drain(stack):
    drained = []
    for _ in range(len(stack)):
        drained.append(stack.pop())  #> quiet
    return drained


def enter_scope():
    scope = ROOT_SCOPE.new_child({"name": "inner"})  #> quiet
    ROOT_SCOPE.update(depth=1)
    return len(scope.maps)


def connect(parser):
    ends = (parser, parser)  #> quiet
    parser.name = "both"
    return len(ends)


class Mode(enum.Flag):
    READ = 1
    WRITE = 2


def without(removed=Mode.READ):
    kept = Mode.READ | Mode.WRITE
    kept &= ~removed  #> quiet
    return kept


def expectations(positions):
    required, modes = set(), {}
    for position in positions:
        modes[position] = required  #> quiet
        required.add(position)
    return len(modes)


def groups(names):
    members = dict.fromkeys(names, [])  #> finding repeated-element
    members[names[0]].append("first")


def test_copy_shares_children():
    original = {"child": []}
    duplicate = original.copy()  #> note shallow-copy; quiet
    original["child"].append(1)
    assert duplicate["child"] == [1]


def set_up(*args):
    owner = args[0]
    args = args[1:]  #> note rebound-parameter; quiet
    owner.clear()


def each_alone(results):
    for result in results:

        def answer():  #> quiet
            return result

        wrapped = {"call": answer}
        assert wrapped["call"]() == result


def collected(results):
    answers = []
    for result in results:

        def answer():  #> finding late-binding
            return result

        answers.append(answer)
    return [answer() for answer in answers]


def run():
    set_up([])
    each_alone([1, 2])
    collected([1, 2, 3])
    without()
    expectations([1, 2, 3])
    groups(["a", "b"])
    test_copy_shares_children()
    parser = Parser()
    parser.parse("a")
    tidied([2, 1])
    drain([1, 1, 1, 1])
    enter_scope()
    connect(parser)
    style(Table())
    lay_out()
    reconnect()
    options(["-v"])
    trim(["b", "a"])
    list(prefixes())
    Folder().save()
    observe({"left": Observed(), "right": Observed()})
    Branch(Branch()).attach()
    FormatRegistry().register("csv")


def main():
    run()


main()

class Names:
    def __init__(self):
        self.numbers = {}

    def add(self, name):
        self.numbers[name] = len(self.numbers)  #> note shared-default; quiet


class Tally:
    def __init__(self):
        self.counts = {}

    def add(self, name):
        self.counts[name] = 1  #> finding shared-default


ALL_NAMES = Names()
BLANK = [[0] * 2] * 2  #> note repeated-element; quiet
BOARD = [[0] * 2] * 2  #> finding repeated-element


def record(name, names=ALL_NAMES):
    names.add(name)


def record_alone(name, tally=Tally()):
    tally.add(name)


def mark_cell():
    BOARD[0][0] = 1


class Trail:
    expected = []
    visited = []

    @classmethod
    def expect(cls, name):
        cls.expected.append(name)

    def step(self):
        name = self.expected.pop()  #> quiet
        self.visited.append(name)  #> finding class-shared


def follow():
    Trail.expect("second")
    Trail().step()


class Stop:
    def __init__(self):
        self.onward = [None, None]


class Routes:
    def __init__(self):
        self.first = Stop()

    def extend(self):
        before = [self.first] * 2  #> note repeated-element; quiet
        before[0].onward[0] = Stop()
        fresh = [Stop()] * 2  #> finding repeated-element
        fresh[0].onward[0] = self.first


def plan():
    Routes().extend()

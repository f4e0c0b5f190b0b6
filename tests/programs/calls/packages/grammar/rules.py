import copy


class Filing(type):
    def __init__(cls, name, bases, entries):
        for base in bases:
            base.kinds[name] = cls  #> quiet


class Rule(metaclass=Filing):
    kinds = {}

    def __init__(self, name):
        self.name = name
        self.actions = []
        self.warnings = []

    def copy(self):
        other = copy.copy(self)  #> finding shallow-copy
        other.actions = self.actions[:]
        return other

    def renamed(self, name):
        self.name = name
        return self

    def repeated(self, times):
        return Sequence([self] * times)


ANY = Rule("any")


class Group(Rule):
    def __init__(self, parts):
        super().__init__("group")
        self.parts = list(parts)


class Sequence(Group):
    def __init__(self, parts):
        super().__init__(parts)


class History:
    def __init__(self):
        self.visited = []

    def visit(self, rule):
        self._push(rule)

    def _push(self, rule):
        self.visited.append(rule)


class Part:
    def prepare(self):
        self.is_prepared = True


class Wrapper:
    def __init__(self):
        self.inner = Part()


def check(wrapper):
    _prepare_twin(wrapper)


def _prepare_twin(wrapper):
    twin = copy.copy(wrapper)
    twin.inner.prepare()


def relabel(wrapper):
    _relabel_twin(wrapper)


def _relabel_twin(wrapper):
    twin = copy.copy(wrapper)  #> finding shallow-copy
    twin.inner.label = "twin"

class Style:
    def __init__(self, properties, numbers):
        self.bold = properties.get("bold", False)
        self.numbers = numbers


class Sheet:
    def __init__(self):
        self.defaults = {"bold": False}
        self.numbers = {}
        self.plain = self.add_style({})

    def add_style(self, properties):
        merged = self.defaults.copy()
        merged.update(properties)
        return Style(merged, self.numbers)


class Columns:
    def __get__(self, instance, owner):
        raise AttributeError("the columns are given")


class Table:
    def __init__(self):
        self._declare()

    def _declare(self):
        self.columns = Columns()  #> note inert-descriptor; quiet


class Numbering(type):
    def __init__(cls, name, bases, entries):
        number_states([value for value in entries.values() if isinstance(value, State)])


class State:
    pass


def number_states(states):
    for position, state in enumerate(states):
        state.position = position  #> quiet


def drop_program_name(argv):
    argv.pop()  #> quiet

SETTINGS = {"extras": [], "rate": 1}


class Order:
    def __init__(self):
        self._lines = []

    @property
    def lines(self):
        return list(self._lines)

    def add(self, line):
        self.lines.append(line)  #> finding lost-write


def cheapest(prices):
    ordered = prices.sort()  #> finding none-result
    return ordered


def new_settings():
    return SETTINGS.copy()  #> finding shallow-copy

#: strict
import unittest


class Order:
    serial = [0]
    sizes = [0]

    def __init__(self):
        self.serial[0] += 1  #> note class-shared; quiet
        self._lines = []

    def resize(self, size):
        self.sizes[0] = size  #> finding class-shared

    def lines(self):
        return list(self._lines)

    def add(self, line):
        self._lines.append(line)

    def add_free(self, line):
        self.lines().append(line)  #> finding lost-write


class Orders(unittest.TestCase):
    def test_lines_are_private(self):
        order = Order()
        order.lines().append("fig")  #> note lost-write; quiet
        self.assertEqual(order.lines(), [])

    def test_free_line(self):
        Order().add_free("fig")


def fill(order):
    status = order.add("fig")  #> note none-result; quiet
    filled = order.add("pear")  #> finding none-result
    return filled


first = Order()
first.resize(3)
fill(first)
print(unittest.defaultTestLoader.loadTestsFromTestCase(Orders).run(unittest.TestResult()))


class Settings:
    limits = [1, 2]


overview = {"bounds": Settings.limits}
overview["bounds"][0] = 0  #> note class-shared; quiet

from dataclasses import dataclass, field, replace, make_dataclass, astuple
START = 3
@dataclass
class Order:
    lines: list = field(default_factory=list)
    count: int = START
    def add(self, line):
        self.lines.append(line)
@dataclass(frozen=True)
class Stamp:
    marks: list
@dataclass
class Rush(Order):
    fee: int = 5
    def add(self, line):
        super().add(line.upper())
order = Order()
again = replace(order, count=4)
order.add("ink")  #> seen order.lines | again.lines
stamp = Stamp(order.lines)
stamp.marks = []  #> raises FrozenInstanceError
rush = Rush()
rush.add("pen")  #> seen rush.lines
astuple(rush)  #> result (['PEN'], 3, 5)
Made = make_dataclass("Made", ["x"])
made = Made([])
made.x.append(1)  #> seen made.x
print(order, rush, made, Order() == Order())

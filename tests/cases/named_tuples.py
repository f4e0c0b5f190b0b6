from collections import namedtuple
from typing import NamedTuple
Point = namedtuple("Point", "x y", defaults=[0])
class Line(NamedTuple):
    points: list
    width: int = 1
    def count(self):
        return len(self.points)
origin = Point(0)
line = Line([origin])
thick = line._replace(width=3)
line.points.append(Point(1, 2))  #> seen line.points | thick.points
thick  #> result Line(points=[Point(x=0, y=0), Point(x=1, y=2)], width=3)
origin.x = 1  #> raises AttributeError
print(thick.count(), Point(5)._asdict())

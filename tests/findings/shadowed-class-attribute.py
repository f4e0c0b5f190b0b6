import functools
from dataclasses import dataclass
class Shop:
    rate = 5
    name = "shop"
    opened = 0
    owner = None
    def total(self):
        return 1
    def rename(self, name):
        self.name = name
    def sell(self, owner):
        self.owner = owner
class Branch(Shop):
    pass
shop, branch = Shop(), Branch()
shop.rate = 7  #> finding shadowed-class-attribute; says `shop.rate`, which hides `Shop.rate`
branch.rename("north")  #> finding shadowed-class-attribute; says `Shop.name`
setattr(branch, "rate", 1)  #> finding shadowed-class-attribute; again
shop.opened += 1  #> finding shadowed-class-attribute
shop.total = 3  #> finding shadowed-class-attribute; says method
class Visitor:
    count = 0
    def __init__(self):
        self.count = self.count + 1
visitor = Visitor()  #> finding shadowed-class-attribute; says `Visitor.count`
branch.owner = "Bo"  #> finding shadowed-class-attribute; says still have None
class Till:
    takings = 0
    def __init__(self, amount):
        self.takings = amount + self.takings
till = Till(3)  #> finding shadowed-class-attribute; says `Till.takings`
# Near misses.
class Checked:
    def __set__(self, instance, value):
        instance.__dict__["size"] = value
class Box:
    size = Checked()
    labels = ["fragile"]
    def __init__(self, more):
        self.labels = self.labels + more
box = Box(["heavy"])
box.size = 2
shop.rate = 8
shop.colour = "red"
shop.sell("Ann")
Shop.rate = 6
Branch.rate = 2
branch.total = lambda: 2
class Meter:
    @property
    def level(self):
        return self.__dict__.get("level", 0)
    @level.setter
    def level(self, value):
        self.__dict__["level"] = value
    @functools.cached_property
    def span(self):
        return 10
meter = Meter()
meter.level = 3
meter.level += 1
meter.span
@dataclass
class Point:
    x: int = 0
    def step(self):
        self.x += 1
point = Point()
point.x = 4
point.step()
class Counted:
    count = 0
    def __init__(self):
        type(self).count += 1
counted = Counted()
# An annotation declares a default for each instance, unless it says otherwise.
from typing import ClassVar
class Ring:
    power: int = 0
    forged: ClassVar[int] = 0
ring = Ring()
ring.power = 2  #> note shadowed-class-attribute
ring.forged = 1  #> finding shadowed-class-attribute


class Station:
    following = None


depot, harbour = Station(), Station()
depot.following = harbour  #> note shadowed-class-attribute


# A method may move each instance on from the class's value, unless the class is asked for it too.
class Pen:
    heading = 0
    ink = 100

    def turn(self, angle):
        self.heading = (self.heading + angle) % 360

    def lift(self, height):
        self.height = self.height + height

    def draw(self, length):
        self.ink -= length

    height = 0.0


pen = Pen()
pen.lift(2.5)  #> note shadowed-class-attribute
pen.turn(90)  #> note shadowed-class-attribute
print(Pen.ink)
pen.draw(10)  #> finding shadowed-class-attribute

# case: a property with an argument
class Cart:
    @property
    def items(self):
        return []
cart = Cart()
cart.items(3)  #> wrong-call; at cart; says `Cart.items` is a property
# case: a property in a comprehension
class Shape:
    @property
    def area(self):
        return 1.5
shapes = [Shape()]
print([shape.area() for shape in shapes])  #> wrong-call; says Write `shape.area` without brackets
# case: a setter called as a method
class Dial:
    level = property(lambda self: 0, lambda self, value: None)
dial = Dial()
dial.level(7)  #> wrong-call; at dial; says `dial.level = 7`
# case: a cached property
import functools
class Report:
    @functools.cached_property
    def total(self):
        return 3
report = Report()
print(report.total())  #> wrong-call; at report
# case: a property that gives a function is not to blame
class Hook:
    @property
    def action(self):
        return int
hook = Hook()
hook.action()()  #> quiet
# case: iterating a method
prices = {"fig": 3}
for name, price in prices.items:  #> wrong-call; at prices; says `prices.items()`
    pass
# case: arithmetic on a method
class Order:
    def total(self):
        return 3
order = Order()
print(order.total + 1)  #> wrong-call; at order; says `order.total()`
# case: comparing a method
class Tank:
    def level(self, unit):
        return 3
tank = Tank()
print(tank.level > 1)  #> wrong-call; at tank; says `tank.level(...)`
# case: an attribute of a method
line = " a "
print(line.strip.upper())  #> wrong-call; says `line.strip()`
# case: square brackets
names = []
names.append["ada"]  #> wrong-call; at names; says round brackets
# case: joining a method to a string
class Dog:
    def name(self):
        return "Rex"
print("Hello " + Dog().name)  #> wrong-call; says `Dog().name()`
# case: a method passed on purpose
class Scale:
    def weigh(self, item):
        return item + "g"
print(sorted([1], key=Scale().weigh))  #> quiet
# case: through the class
class Bell:
    def ring(self):
        return 1
Bell.ring()  #> wrong-call; at Bell; says nothing was passed as `self`
# case: the brackets of the constructor forgotten
class Account:
    def deposit(self, amount):
        pass
account = Account
account.deposit(5)  #> wrong-call; says Give `account` an instance
# case: an argument taken as self
class Greeter:
    def greet(self, name="you"):
        return self.greeting  #> wrong-call; says `"ada"` was taken as `self`
Greeter.greet("ada")
# case: a base's constructor without self
class Base:
    def __init__(self, size):
        pass
class Derived(Base):
    def __init__(self):
        Base.__init__(3)  #> wrong-call; says `super().__init__(...)`
Derived()
# case: a function stored on an instance
class Robot:
    pass
def wave(self):
    pass
robot = Robot()
robot.wave = wave
robot.wave()  #> wrong-call; at robot; says stored on the instance
# case: an instance is given, and another argument is missing
class Purse:
    def add(self, amount):
        pass
Purse.add(Purse())  #> quiet
# case: self left out
class Lamp:
    def switch():
        pass
lamp = Lamp()
lamp.switch()  #> wrong-call; at lamp; says Add `self`
# case: self left out of a constructor
class Town:
    def __init__(name):
        pass
Town("Ely")  #> wrong-call; says the new instance
# case: self left out, with a keyword
class Oven:
    def heat(degrees):
        pass
Oven().heat(degrees=3)  #> wrong-call; says Add `self`
# case: self passed twice
class Parent:
    def save(self):
        pass
class Child(Parent):
    def save(self):
        super().save(self)  #> wrong-call; says Do not pass `self` again
Child().save()
# case: called by map
class Clock:
    def tick(self):
        return 1
clock = Clock()
ticks = list(map(clock.tick, range(3)))  #> wrong-call; at clock; says no other argument
# case: a class method
class Maker:
    @classmethod
    def make():
        pass
Maker.make()  #> wrong-call; says Add `cls`
# case: a plain function with too many
def double(n):
    pass
double(1, 2)  #> quiet
# case: a static method with too many
class Maths:
    @staticmethod
    def half(n):
        pass
Maths().half(1, 2)  #> quiet
# case: a method with too few
class Pen:
    def write(self, text):
        pass
Pen().write()  #> quiet
# case: an attribute of what a method would return
class Garage:
    def car(self):
        return self
garage = Garage()
print(garage.car.colour)  #> wrong-call; at garage; says `garage.car()`
# case: an attribute of a plain function
def counted():
    pass
print(counted.calls)  #> quiet

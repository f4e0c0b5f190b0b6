import abc
registry = {}
class Meta(type):
    made = []
    def __new__(mcs, name, bases, body, **options):
        cls = super().__new__(mcs, name, bases, body, **options)
        mcs.made.append(name)
        return cls
class Plugin(metaclass=Meta):
    def __init_subclass__(cls, key):
        registry[key] = cls
class Csv(Plugin, key="csv"):
    def read(self):
        return "rows"  #> seen registry; seen Meta.made
class Shape(abc.ABC):
    @abc.abstractmethod
    def area(self): ...
class Unit(Shape):
    def area(self):
        return 1
Shape()  #> raises TypeError
Dynamic = type("Dynamic", (Unit,), {"sizes": []})
thing = Dynamic()
thing.sizes.append(2)  #> seen Dynamic.sizes | thing.sizes
Dynamic.double = lambda self: 2 * self.area()  #> seen Dynamic
del Dynamic.sizes  #> seen Dynamic
print(thing.double(), registry["csv"]().read(), Meta.made, isinstance(thing, Shape), set(Shape.__abstractmethods__))

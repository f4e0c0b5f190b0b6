import functools
class Five:
    def __get__(self, obj, owner=None):
        return 5
class Thing:
    pass
thing = Thing()
thing.size = Five()  #> finding inert-descriptor; says The Five `thing.size` is stored on an instance
setattr(thing, "area", property(len))  #> finding inert-descriptor
vars(thing)["cached"] = functools.cached_property(len)  #> finding inert-descriptor
table = {"size": property(len)}  #> finding inert-descriptor; says in a dict
table["five"] = Five()  #> finding inert-descriptor
class Early:
    def __init__(self):
        self.size = Five()
early = Early()  #> finding inert-descriptor
# Near misses.
Thing.five = Five()
thing.function = lambda: 1
thing.method = [].append
thing.memo = functools.lru_cache(None)(len)
table["function"] = len
loose = property(len)
Made = type("Made", (), {"size": property(len)})
class Model:
    name = Five()
fields = {"name": vars(Model)["name"]}
class Wrapping:
    def __init__(self, inner):
        self.inner = inner
    def __get__(self, obj, owner=None):
        return self.inner.__get__(obj, owner)
class Wrapped:
    size = Wrapping(Five())
# A getter that leads back to the instance, a subclass of dict, and a property taken from a class.
class Oven:
    def __init__(self):
        self.heat = property(self.read_heat)
    def read_heat(self):
        return 200
oven = Oven()  #> finding inert-descriptor; says `oven.heat`
class Menu(dict):
    def __init__(self):
        self.size = property(len)
menu = Menu()  #> finding inert-descriptor; says on an instance
class Hob:
    @property
    def rings(self):
        return 4
oven.rings = Hob.rings  #> finding inert-descriptor; says `oven.rings`
properties_of_hob = {"rings": Hob.rings}

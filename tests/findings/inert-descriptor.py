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

# I set config.debug. Why is config["debug"] still False?


class Config(dict):
    pass


config = Config(debug=False)
config.debug = True
print(config["debug"], config.debug)  # False True

# Attributes and items are two separate stores, even on one object.
# Fix: use one of them, or send attribute access to the items.


class DotConfig(dict):
    __setattr__ = dict.__setitem__

    def __getattr__(self, name):
        if name not in self:
            raise AttributeError(name)
        return self[name]


dotted = DotConfig(debug=False)
dotted.debug = True
print(dotted["debug"], dotted.debug)  # True True

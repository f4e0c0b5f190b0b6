# Palette().red works. Why does Palette.red not?


class Palette:
    def __getattr__(self, name):
        return name.upper()


print(Palette().red, hasattr(Palette, "red"))  # RED False

# Python looks for __getattr__ on the type of the object. The type of a class
# is its metaclass.
# Fix: define it there.


class AnyColour(type):
    def __getattr__(cls, name):
        return name.upper()


class Colours(metaclass=AnyColour):
    pass


print(Colours.red, hasattr(Colours(), "red"))  # RED False

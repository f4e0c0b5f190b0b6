# How do I make many like properties without writing each one out?


class Box:
    def __init__(self, width, height):
        self._width, self._height = width, height

    @property
    def width(self):
        return self._width

    @width.setter
    def width(self, value):
        self._width = max(value, 0)

    # The same seven lines would follow for height, and for depth.


box = Box(2, 3)
box.width = -1
print(box.width)  # 0

# A property is one kind of descriptor: an object on the class that handles reads and writes.
# Fix: write a descriptor of your own, once. __set_name__ tells each one its name.


class NotNegative:
    def __set_name__(self, owner, name):
        self.stored_as = "_" + name

    def __get__(self, instance, owner):
        return self if instance is None else getattr(instance, self.stored_as)

    def __set__(self, instance, value):
        setattr(instance, self.stored_as, max(value, 0))


class Crate:
    width = NotNegative()
    height = NotNegative()

    def __init__(self, width, height):
        self.width, self.height = width, height


crate = Crate(2, -3)
print(crate.width, crate.height)  # 2 0

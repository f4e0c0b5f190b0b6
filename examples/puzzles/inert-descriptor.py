# Why does my property give a property object instead of a number?


class Square:
    def __init__(self, side):
        self.side = side
        self.area = property(lambda self: self.side**2)


square = Square(3)
print(type(square.area).__name__)  # property

# Python runs a descriptor only when it finds it on the class.
# Fix: put it there.


class RealSquare:
    def __init__(self, side):
        self.side = side

    area = property(lambda self: self.side**2)


print(RealSquare(3).area)  # 9

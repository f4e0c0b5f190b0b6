# Why does * give me the names, when I wanted the values?


class Size:
    def __init__(self, width, height):
        self.width, self.height = width, height

    def keys(self):
        return ["width", "height"]

    def __getitem__(self, name):
        return getattr(self, name)

    def __iter__(self):
        return iter(self.keys())


def describe(width, height):
    return f"{width} by {height}"


print(describe(**Size(3, 4)))  # 3 by 4
print(describe(*Size(3, 4)))  # width by height

# They are two protocols. ** calls keys() and then []. * calls __iter__.
# Fix: let __iter__ give the values; ** does not use it.


class UnpackableSize(Size):
    def __iter__(self):
        return iter((self.width, self.height))


size = UnpackableSize(3, 4)
print(describe(*size), describe(**size))  # 3 by 4 3 by 4

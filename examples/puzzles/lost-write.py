# The assignment raised no error. Where did my change go?


class Path:
    def __init__(self, metres):
        self.metres = metres

    @property
    def km(self):
        return [m / 1000 for m in self.metres]


path = Path([500, 2000])
path.km[0] = 3.0
print(path.km)  # [0.5, 2.0]

# The property builds a new list on every read. That list took the write, and
# was then dropped.
# Fix: write to what the object stores.

path.metres[0] = 3000
print(path.km)  # [3.0, 2.0]

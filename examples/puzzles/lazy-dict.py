# Why does get() miss a value that [] finds, and why does reading add a key?


class Squares(dict):
    def __missing__(self, n):
        self[n] = n * n
        return self[n]


squares = Squares()
print(squares.get(3), len(squares))  # None 0
print(squares[3], len(squares))  # 9 1

# Only [] calls __missing__, which here stores what it works out. get and `in`
# look at what is stored already.
# Fix: send get through [] too.


class AllSquares(Squares):
    def get(self, n, default=None):
        return self[n]


print(AllSquares().get(3))  # 9

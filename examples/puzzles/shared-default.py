# Why is there a fig in Bob's new basket?


class Basket:
    def __init__(self, fruit=[]):
        self.fruit = fruit


alice = Basket()
alice.fruit.append("fig")
bob = Basket()
print(bob.fruit)  # ['fig']

# A default is made once, when def runs, and every call gets that one object.
# Fix: default to None, and make the list inside the function.


class OwnBasket:
    def __init__(self, fruit=None):
        self.fruit = [] if fruit is None else fruit


carol = OwnBasket()
carol.fruit.append("fig")
print(OwnBasket().fruit)  # []

calls = []
class Sized(type):
    @property
    def size(cls):
        return 0
    @size.setter
    def size(cls, value):
        calls.append(value)
class Crate(metaclass=Sized):
    size = 5
class Impostor:
    __name__ = "list"
    @property
    def __class__(self):
        return list
crate, impostor = Crate(), Impostor()
impostor.items = []  #> seen impostor
print(calls, crate.size, Crate.size, isinstance(impostor, list), impostor.__name__, Impostor.__name__)

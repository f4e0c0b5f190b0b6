import enum
import logging
class Base:
    tags = set()
    table = {"rows": []}
    def tag(self, name):
        self.tags.add(name)
class Child(Base):
    pass
child, other = Child(), Child()
child.tag("x")  #> finding class-shared; says `Base.tags`
Child().tag("y")  #> finding class-shared; again
child.table["rows"].append(1)  #> finding class-shared; says inside `Base.table`
child.table["size"] = 1  #> finding class-shared; again
Base.tags.add("z")  #> note class-shared; again
alias = other.tags
alias.clear()  #> finding class-shared; again
class Node:
    children = []
    def adopt(self, node):
        self.children.append(node)
root = Node()
root.adopt(Node())  #> finding class-shared
class Engine:
    def __init__(self):
        self.on = False
class Car:
    engine = Engine()
car = Car()
car.engine.on = True  #> finding class-shared
class Order:
    lines = []
    def __init__(self, line):
        self.lines.append(line)
order = Order("tea")  #> finding class-shared
class Animal:
    tricks = []
    stats = {"n": 0}
    @classmethod
    def teach(cls, trick):
        cls.tricks.append(trick)
    def note(self):
        Animal.stats["n"] += 1
class Cat(Animal):
    pass
cat = Cat()
Cat.teach("sit")  #> finding class-shared
cat.note()  #> note class-shared
# Near misses.
class Own:
    jobs = []
    def __init__(self):
        self.jobs = []
own = Own()
own.jobs.append(1)
Own.jobs = [2]
class Dog:
    pack = []
    def __init__(self):
        self.tricks = []
        Dog.pack.append(self)
rex = Dog()
fido = Dog()
rex.tricks.append("sit")
rex.name = "Rex"
Dog()
Dog.pack[-1].tricks.append("beg")
class Plugin:
    known = {}
    def __init_subclass__(cls):
        cls.known[cls.__name__] = cls
class Spell(Plugin):
    pass
class Single:
    instance = None
Single.instance = Single()
Single.instance.value = 1
class Service:
    log = logging.getLogger("service")
Service.log.debug("unseen")
class Rights(enum.Flag):
    READ = 1
    WRITE = 2
both = Rights.READ | Rights.WRITE
# `+=` changes the class's list in place, and hides nothing.
class Crate:
    items = []
    def __init__(self, item):
        self.items += [item]
crate = Crate(1)  #> finding class-shared
class Tray:
    cups = []
tray = Tray()
tray.cups += [1]  #> finding class-shared
# Shared on purpose.
class User:
    taken = set()
    def __init__(self, name):
        User.taken.add(name)
ada = User("ada")  #> note class-shared
bo = User("bo")  #> silent
class Settings:
    _state = {}
    def __init__(self):
        self.__dict__ = self._state
settings = Settings()
settings.colour = "red"  #> note class-shared; says `__dict__`
class Loader:
    _cache = {}
    def load(self, name):
        self._cache[name] = 1
loader = Loader()
loader.load("a")  #> note class-shared
# A library's class counts only when the user's own line changes what it holds.
import textwrap
narrow = textwrap.TextWrapper(20)
narrow.unicode_whitespace_trans[0] = 32  #> finding class-shared; says TextWrapper.unicode_whitespace_trans`

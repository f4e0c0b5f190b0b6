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
Child().tag("y")  #> finding class-shared
child.table["rows"].append(1)  #> finding class-shared; says inside `Base.table`
child.table["size"] = 1  #> finding class-shared
Base.tags.add("z")  #> note class-shared
alias = other.tags
alias.clear()  #> finding class-shared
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

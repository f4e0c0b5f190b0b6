# case: a parameter that holds a method
class Job:
    def cost(self):
        return 2
def total(jobs, measure):
    return sum(job.measure() for job in jobs)  #> missing-attribute; says `measure(job)`
total([Job()], Job.cost)
# case: a parameter that holds a name
class Book:
    pages = 3
def column(books, field):
    return [book.field for book in books]  #> missing-attribute; says `getattr(book, field)`
column([Book()], "pages")
# case: a loop variable that holds a name
class Car:
    speed = 3
car = Car()
for quality in ["speed"]:
    print(car.quality)  #> missing-attribute; at car; says `getattr(car, quality)`
# case: a parameter that the constructor ignores
class Dog:
    def __init__(self, name, age):
        self.name = name
dog = Dog("Rex", 3)
print(dog.age)  #> missing-attribute; at dog; says `self.age = age`
# case: a local variable of the constructor
class Cat:
    def __init__(self):
        lives = 9
cat = Cat()
print(cat.lives)  #> missing-attribute; at cat; says local variable
# case: the base's constructor never ran
class Animal:
    def __init__(self):
        self.legs = 4
class Horse(Animal):
    def __init__(self):
        self.mane = True
horse = Horse()
horse.legs += 1  #> missing-attribute; at horse; says `super().__init__(...)`
# case: a key
settings = {"colour": "red"}
print(settings.colour)  #> missing-attribute; at settings; says `settings['colour']`
# case: a key further in
reply = {"users": [{"name": "ada"}]}
print(reply["users"][0].name)  #> missing-attribute; at reply['users'][0]
# case: the elements have it
class Crate:
    weight = 1
crates = [Crate(), Crate()]
print(crates.weight)  #> missing-attribute; at crates; says `[each.weight for each in crates]`
# case: the elements have the method
words = ["a", "b"]
print(words.upper())  #> missing-attribute; at words; says `words[0].upper(...)`
# case: the values have it
class Pupil:
    mark = 1
pupils = {"ada": Pupil()}
print(pupils.mark)  #> missing-attribute; says in pupils.values()
# case: another instance has it
class Door:
    def lock(self):
        self.code = 1
front, back = Door(), Door()
front.lock()
print(back.code)  #> missing-attribute; at back; says though `front`
# case: the instance has it, and not the class
class Person:
    def __init__(self):
        self.name = "ada"
print(Person.name)  #> missing-attribute; at Person; says `__init__` sets `name` on each instance
# case: a mangled name, from outside
class Safe:
    def __init__(self):
        self.__code = 1
safe = Safe()
print(safe.__code)  #> missing-attribute; at safe; says `_Safe__code`
# case: a mangled name, from a subclass
class Vault:
    __key = 1
class Bank(Vault):
    def key(self):
        return self.__key  #> missing-attribute; says here it became `_Bank__key`
Bank().key()
# case: a built-in type
str.shout = 1  #> missing-attribute; says subclass of `str`
# case: an instance of a built-in type
numbers = [1]
numbers.label = "a"  #> missing-attribute; at numbers; says closed to new attributes
# case: a dict's entry
config = {}
config.debug = True  #> missing-attribute; at config; says `config['debug'] = ...`
# case: a bare object
thing = object()
thing.size = 1  #> missing-attribute; says SimpleNamespace
# case: slots
class Dot:
    __slots__ = ("x",)
dot = Dot()
dot.y = 1  #> missing-attribute; at dot; says `__slots__`
# case: a misspelling
class Tree:
    def __init__(self):
        self.height = 1
print(Tree().heigth)  #> quiet
# case: not a key
settings = {"colour": "red"}
print(settings.size)  #> quiet
# case: only some elements have it
mixed = ["a", 1]
print(mixed.upper())  #> quiet
# case: no elements
empty = []
print(empty.weight)  #> quiet
# case: a parameter that is used
class Shop:
    pass
def sell(shop, price):
    return price + shop.price  #> quiet
sell(Shop(), 1)
# case: a property with no setter
class Circle:
    radius = property(lambda self: 1)
Circle().radius = 2  #> quiet
# case: looking runs no code
class Loud:
    def __getattribute__(self, name):
        print("ran", name)
        return object.__getattribute__(self, name)
    def __eq__(self, other):
        print("ran __eq__")
    def __repr__(self):
        print("ran __repr__")
    __hash__ = object.__hash__
noisy = {Loud(): 1, "size": Loud()}
print(noisy.size)  #> missing-attribute; at noisy

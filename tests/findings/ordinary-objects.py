"""Correct object-oriented code. No statement has a finding."""
import abc
import contextlib
import enum
import functools
import weakref
from dataclasses import dataclass, field
from typing import NamedTuple
class Status(enum.Enum):
    OPEN = "open"
    PAID = "paid"
class Money(NamedTuple):
    cents: int
    currency: str = "EUR"
@dataclass(frozen=True)
class Product:
    name: str
    price: Money
@dataclass
class Invoice:
    customer: "Customer"
    status: Status = Status.OPEN
    lines: list = field(default_factory=list)
    def add(self, product, count=1):
        self.lines.append((product, count))
        return self
    @property
    def total(self):
        return sum(product.price.cents * count for product, count in self.lines)
class Customer:
    next_number = 1
    def __init__(self, name, invoices=None):
        self.name = name
        self.invoices = invoices or []
        self.number = Customer.next_number
        Customer.next_number += 1
    def __eq__(self, other):
        return self.number == other.number
    def __hash__(self):
        return hash(self.number)
    def bill(self):
        invoice = Invoice(self)
        self.invoices.append(invoice)
        return invoice
tea = Product("tea", Money(250))
ann, bo = Customer("Ann"), Customer("Bo")
credit = {ann: 0, bo: 5}
first = ann.bill().add(tea).add(tea, 2)
second = ann.bill()
second.add(tea)
ann.bill().add(tea)
first.status = Status.PAID
ann.name = "Anne"
unpaid = [invoice for invoice in ann.invoices if invoice.status is Status.OPEN]
by_total = sorted(ann.invoices, key=lambda invoice: invoice.total)
owners = {invoice.total: invoice.customer.name for invoice in ann.invoices}
basket = [tea] * 3
class Shape(abc.ABC):
    sides = 0
    @abc.abstractmethod
    def area(self): ...
class Square(Shape):
    sides = 4
    def __init__(self, side):
        self.side = side
    @property
    def side(self):
        return self._side
    @side.setter
    def side(self, value):
        value = float(value)
        if value < 0:
            raise ValueError(value)
        self._side = value
    @functools.cached_property
    def corners(self):
        return [(0, 0), (self.side, self.side)]
    def area(self):
        return self.side**2
square = Square(2)
square.side += 1
square.corners.append((1, 1))
with contextlib.suppress(ValueError):
    Square(1).side = -1
class Positive:
    def __init__(self):
        self.values = weakref.WeakKeyDictionary()
    def __get__(self, obj, owner=None):
        return self if obj is None else self.values[obj]
    def __set__(self, obj, value):
        self.values[obj] = abs(value)
class Parcel:
    weight = Positive()
parcel = Parcel()
parcel.weight = -2
class Singleton(type):
    instances = {}
    def __call__(cls):
        if cls not in cls.instances:
            cls.instances[cls] = super().__call__()
        return cls.instances[cls]
class Bus(metaclass=Singleton):
    def __init__(self):
        self.listeners = {}
    def on(self, topic, listener):
        self.listeners.setdefault(topic, []).append(listener)
    def send(self, topic, payload):
        for listener in list(self.listeners.get(topic, ())):
            listener(payload)
heard = []
bus = Bus()
bus.on("sale", heard.append)
Bus().on("sale", print)
bus.send("sale", "tea")
class Link:
    def __init__(self, value, owner):
        self.value, self.owner = value, owner
        self.before = self.after = self
class Ring:
    def __init__(self):
        self.head = self.tail = None
    def push(self, value):
        link = Link(value, self)
        if self.head is None:
            self.head = self.tail = link
            return
        link.before, link.after = self.tail, self.head
        self.tail.after = self.head.before = link
        self.tail = link
ring = Ring()
ring.push(1)
ring.push(1)
ring.push(1)
class Query:
    def __init__(self, clauses=()):
        self.clauses = tuple(clauses)
    def where(self, clause):
        return Query(self.clauses + (clause,))
query = Query().where("a").where("b")
narrower = query.where("c")
class Service:
    def __init__(self, store):
        self.store = store
store = {}
reader = Service(store)
writer = Service(store)
another = Service(reader.store)
writer.store["k"] = 1
class Calculator:
    variables = {"x": 2}
    def evaluate(self, text):
        return eval(text, dict(self.variables))
scope = {}
eval("1", scope)
class Shell:
    namespace = scope
for text in ["x", "x + 1"]:
    Calculator().evaluate(text)
class Ring:
    def __init__(self):
        self.anchor = []
        self.anchor[:] = [self.anchor, self.anchor, None]
    def add(self, value):
        last = self.anchor[0]
        link = [last, self.anchor, value]
        last[1] = self.anchor[0] = link
def fill_ring():
    ring = Ring()
    ring.add(1)
    ring.add(2)
fill_ring()

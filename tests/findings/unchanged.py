"""Prints what a program can see of itself. The output must be the same watched and unwatched."""
import builtins
import marshal
import pickle
import subprocess
import sys
import traceback
import weakref
def show_error(action):
    try:
        action()
    except Exception:
        print(traceback.format_exc())
class Noisy:
    "Class docstring."
    total = 0
    def __init__(self, name):
        "Method docstring."
        self.name = name
    def __del__(self):
        print("dropped", self.name)
    def __getattribute__(self, name):
        print("read", name)
        return object.__getattribute__(self, name)
    @property
    def items(self):
        return []
    @items.setter
    def items(self, value):
        "Setter docstring."
        raise ValueError(value)
def order():
    def say(value):
        print("evaluated", value)
        return value
    say([0])[say(0)] = say(1)
    say([]).append(say(2))
    Noisy("temporary").items.append(1)
    print("after the temporary")
    Noisy("counted").total += 1
    print("after the count")
def own_names(a, b):
    "Function docstring."
    b = 2
    [a][0] = 1
    print(sorted(own_names.__code__.co_varnames))
def frame_names(a):
    [a][0] = 1
    print(sorted(locals()), dir())
def bad_index():
    [1, 2][:1][
        5
    ] = 0
def bad_call():
    result = list(
        "ab"
    ).sort(1)
    return result
def bad_setter():
    Noisy("refused").items = [1]
def bad_sum(n):
    n += "x"
def endless(n):
    [n][0] = 1
    endless(n + 1)
def held(items):
    before = sys.getrefcount(items)
    [items][0].append(1)
    print(sys.getrefcount(items) - before, weakref.getweakrefcount(held))
class Recorded(dict):
    def __getitem__(self, name):
        print("class body reads", name)
        return super().__getitem__(name)
class Meta(type):
    @classmethod
    def __prepare__(cls, name, bases):
        return Recorded()
    def __eq__(cls, other):
        print("compared")
    def __hash__(cls):
        print("hashed")
        return 1
def with_metaclass():
    class Odd(metaclass=Meta):
        values = [1]
        values[:1].append(2)
    Odd().x = 1
order()
own_names(1, 2)
frame_names(1)
held([])
with_metaclass()
show_error(bad_index)
show_error(bad_call)
show_error(bad_setter)
show_error(lambda: bad_sum(1))
try:
    endless(0)
except RecursionError as error:
    print({frame.name for frame in traceback.extract_tb(error.__traceback__)} == {"<module>", "endless"})
try:
    sorted([1])[3] = 0
except IndexError:
    print(traceback.format_exc())
limit: int = 3
print(__doc__, Noisy.__doc__, Noisy.__init__.__doc__, Noisy.items.fset.__doc__, own_names.__doc__)
print(sorted(name for name in globals() if not name.startswith("__") or "refscope" in name))
print([name for name in dir(builtins) if "refscope" in name], sys.gettrace(), sys.getprofile())
print(pickle.loads(pickle.dumps(order)) is order)
ELSEWHERE = "import marshal, sys, types; types.FunctionType(marshal.load(sys.stdin.buffer), globals())(1)"
sent = marshal.dumps(frame_names.__code__)
print(subprocess.run([sys.executable, "-c", ELSEWHERE], input=sent, capture_output=True, check=True).stdout)

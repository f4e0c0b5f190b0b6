import functools
def collect(item, into=[], *, seen={}, limit=1):
    into.append(item)
    seen[item] = True
collect("a")  #> seen collect.__defaults__[0]; seen collect.__kwdefaults__['seen']
collect.__defaults__ = ([],)  #> seen collect
collect.__kwdefaults__["limit"] = 2  #> seen collect.__kwdefaults__
collect.__kwdefaults__["seen"] = {}  #> seen collect
def counted(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        wrapper.calls += 1
        return function(*arguments)
    wrapper.calls = 0
    return wrapper
@counted
def square(n):
    return n * n
square(3)  #> result 9; seen square
log = []
note = functools.partial(collect, into=log)
note("b")  #> seen log | note.keywords['into']
push = log.append
push("c")  #> seen log | push.__self__
print(square(2), square.calls, square.__name__, note("d"), push("e"), log)

import copy
import functools
@functools.lru_cache(maxsize=None)
def defaults():
    return {"retries": 1, "hosts": []}
options = defaults()
options["retries"] = 9  #> finding cached-mutable; says the cache of `defaults`
@functools.cache
def rows(count):
    return [[0] for _ in range(count)]
table = rows(2)
table[0].append(1)  #> finding cached-mutable; says is inside a result
@functools.cache
def primes():
    return [3, 2]
def smallest():
    found = primes()
    found.sort()
    return found[0]
smallest()  #> finding cached-mutable
@functools.cache
def plugins():
    return []
plugins().append("csv")  #> finding cached-mutable
class Catalogue:
    @functools.lru_cache
    def tags(self):
        return set()
catalogue = Catalogue()
catalogue.tags()
catalogue.tags().add("new")  #> finding cached-mutable
def memoize(function):
    memo = {}
    @functools.wraps(function)
    def wrapper(n):
        if n not in memo:
            memo[n] = function(n)
        return memo[n]
    return wrapper
@memoize
def digits(n):
    return list(str(n))
twelve = digits(12)
twelve.reverse()  #> finding cached-mutable; says the cache `memo`
# One instance for all is what such a cache is for.
class Counter:
    def __init__(self):
        self.count = 0
    def tick(self):
        self.count += 1
@functools.cache
def counter():
    return Counter()
counter()
counter().tick()  #> note cached-mutable
# Near misses.
@functools.cache
def limits():
    return {"most": 1}
own = dict(limits())
own["most"] = 2
deep = copy.deepcopy(limits())
deep.clear()
dropped = limits()
limits.cache_clear()
dropped["most"] = 3
digits(34)
_cache = {"a": []}
_cache["a"].append(1)
@functools.lru_cache(maxsize=0)
def fresh():
    return []
made = fresh()
made.append(1)

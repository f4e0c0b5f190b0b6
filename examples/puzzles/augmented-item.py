# How can x[i] += v raise an error and still work?

pair = (["a"], "fixed")
try:
    pair[0] += ["b"]
except TypeError:
    failed = True
print(failed, pair)  # True (['a', 'b'], 'fixed')


class Traced(list):
    def __getitem__(self, index):
        calls.append("get")
        return super().__getitem__(index)

    def __setitem__(self, index, value):
        calls.append("set")
        super().__setitem__(index, value)


calls = []
traced = Traced([["a"]])
traced[0] += ["b"]
print(calls)  # ['get', 'set']

# It is three calls: __getitem__, the item's __iadd__, then __setitem__. The list
# has already grown when the tuple refuses the last.
# Fix: call the in-place method, which stores nothing in the tuple.

pair[0].extend(["c"])
print(pair)  # (['a', 'b', 'c'], 'fixed')

import collections
import dataclasses
pair = ([1], 2)
pair[0] += [9]  #> finding raised-but-changed; raises TypeError; says and yet `pair[0]` changed
nested = {"k": ({1}, 2)}
nested["k"][0] |= {2}  #> finding raised-but-changed; raises TypeError; says `update`
Route = collections.namedtuple("Route", "stops")
route = Route([])
route.stops += ["mill"]  #> finding raised-but-changed; raises AttributeError
@dataclasses.dataclass(frozen=True)
class Order:
    lines: list
order = Order([])
order.lines += ["tea"]  #> finding raised-but-changed; raises FrozenInstanceError
class Cart:
    def __init__(self):
        self._items = []
    @property
    def items(self):
        return self._items
cart = Cart()
cart.items += ["fig"]  #> finding raised-but-changed; raises AttributeError
# Near misses.
pair[1] += 1  #> raises TypeError
pair[0].extend([3])
pair[0][0] += 1
rows = [pair[0]]
rows[0] += [4]
inner = pair[0]
inner += [5]

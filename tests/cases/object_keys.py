from collections import OrderedDict
class Key:
    def __init__(self, parts):
        self.parts = frozenset(parts)
    def __hash__(self):
        return hash(self.parts)
    def __eq__(self, other):
        return self.parts == other.parts
inner = Key([1])
outer = Key([inner])
table = {inner: [], (outer, 1): []}
order = OrderedDict([(inner, 1), (outer, 2)])
group = frozenset([outer])
outer.group = group  #> seen outer
order.move_to_end(inner)  #> seen order
table[inner].append(1)  #> seen table[inner]
print(table[Key([1])], Key([Key([1])]) in group, (outer, 1) in table, list(order.values()))

class Stack(list):
    def __iter__(self):
        raise RuntimeError("no peeking")
class Table(dict):
    def items(self):
        raise RuntimeError("no peeking")
class Crowd(set):
    pass
class Fixed(frozenset):
    pass
class Row(tuple):
    pass
class Name(str):
    pass
class Count(int):
    pass
stack, table, crowd = Stack(), Table(), Crowd()
fixed, row, name, count = Fixed([1]), Row([stack]), Name("ada"), Count(10**30)
stack.append(name)  #> seen stack | row[0]
table[name] = count  #> seen table
crowd.add(fixed)  #> seen crowd
stack.limit = table.limit = crowd.limit = 5  #> seen stack; seen table; seen crowd
fixed.note = row.note = "n"  #> seen fixed; seen row
name.origin = count.unit = []  #> seen name | stack[0]; seen count
count.unit.append("kg")  #> seen count.unit | name.origin
name  #> result 'ada'
print(name.upper(), count + 1, len(row), sorted(fixed), table["ada"].unit)

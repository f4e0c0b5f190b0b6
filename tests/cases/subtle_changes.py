row = [1, 0.0, []]
row[0] = True  #> seen row
row[1] = -0.0  #> seen row
row[2] = []  #> seen row
row[2] = row[2]
big = [10**20, "x" * 50]
big[0], big[1] = int("1" + "0" * 20), "".join(["x"] * 50)
table = {"a": 1, "b": 1}
table["a"] = table.pop("a")  #> seen table
table["c"] = table.pop("a")  #> seen table
first, second = [1, 2], [3]
second.insert(0, first.pop())  #> seen first; seen second
members = {1, 2, 3}
members.discard(9)
members ^= {3, 4}  #> seen members
class Box:
    pass
box = Box()
box.a = box.b = 1  #> seen box
box.a = box.__dict__.pop("a")  #> seen box
box.c = box.__dict__.pop("a")  #> seen box

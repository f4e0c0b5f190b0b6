a = [1]
b = a
b.append(2)  #> note changed-through-alias; says `b = a`
class Team:
    def __init__(self, people):
        self.people = people
    def drop(self, name):
        self.people.remove(name)
roster = ["ada", "bo"]
team = Team(roster)
team.drop("ada")  #> note changed-through-alias; says `self.people = people`
left = right = {"tags": []}
left["tags"].append("x")  #> note changed-through-alias; says Something inside
same_team = team
same_team.name = "red"  #> note changed-through-alias; says the same Team
default = {"size": 1}
users = {"ada": default}
users["ada"]["size"] = 2  #> note changed-through-alias; says `users = {"ada": default}`
# Near misses.
c = [1]
d = list(c)
d.append(2)  #> silent
e = c
e = [3]
c.append(4)  #> silent
grid = [[1], [2]]
for row in grid:
    row.append(0)  #> silent
def extend(items):
    items.append(0)
extend(d)  #> silent
class Node:
    def __init__(self, parent=None):
        self.parent, self.children = parent, []
root = Node()
root.children.append(Node(root))
root.label = "top"  #> silent

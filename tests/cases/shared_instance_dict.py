class Twin:
    pass
left, right = Twin(), Twin()
left.name = "l"  #> seen left
right.__dict__ = left.__dict__  #> seen right
left.age = 3  #> seen left; seen right
fields = vars(left)
fields["name"] = "both"  #> seen left; seen right; seen fields
del right.age  #> seen left
class Bunch(dict):
    def __init__(self):
        self.__dict__ = self
bunch = Bunch()
bunch.colour = "red"  #> seen bunch
bunch  #> result {'colour': 'red'}
vars(odd := Twin())[7] = "not a name"
odd.name = "odd"  #> seen odd
print(vars(left) is vars(right) is fields, vars(bunch) is bunch, vars(odd))

class Pair:
    __slots__ = ("a", "b")
class Open(Pair):
    pass
class Again(Pair):
    __slots__ = ("c", "__dict__", "__weakref__")
token = []
pair = Pair()
pair.a = token  #> seen pair
del pair.a; pair.b = token
pair.a = 1  #> seen pair
pair.a, pair.b = pair.b, pair.a  #> seen pair
del pair.b  #> seen pair
wide, again = Open(), Again()
wide.a = wide.z = token  #> seen wide
again.c = again.extra = 2  #> seen again
token.append(0)  #> seen token | pair.a | wide.a | wide.z

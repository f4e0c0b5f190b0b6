from dataclasses import dataclass
@dataclass(unsafe_hash=True)
class Point:
    x: int
    y: int
    def move(self):
        self.x += 1
point = Point(0, 0)
seen = {point}
point.move()  #> finding mutated-key; says `point.x` changed while `point` is a member of `seen`
class Tagged:
    def __init__(self):
        self.tags, self.name, self.visits = ["a"], "n", 0
    def _key(self):
        return self.name, tuple(self.tags)
    def __hash__(self):
        return hash(self._key())
class Special(Tagged):
    pass
tagged, special = Tagged(), Special()
table = {tagged: 1}
frozen = frozenset([special])
tagged.tags.append("b")  #> finding mutated-key; says `tagged.tags`
special.name = "m"  #> finding mutated-key
class Route(list):
    def __hash__(self):
        return hash(tuple(self))
route = Route([1])
lengths = {route: 1}
route.append(2)  #> finding mutated-key
unnamed = {Point(1, 1): "only the dict holds it"}
for key in unnamed:
    key.y = 5  #> finding mutated-key
corner = Point(7, 7)
edges = {(corner, "north")}
corner.x = 8  #> finding mutated-key; says part of a member
# Near misses.
tagged.visits += 1
free = Point(2, 2)
as_value = {"p": free}
free.x = 3
class ByIdentity:
    def __hash__(self):
        return id(self)
same = ByIdentity()
members = {same}
same.x = 1
refiled = Point(5, 5)
places = {refiled}
def relocate():
    places.remove(refiled)
    refiled.x = 6
    places.add(refiled)
relocate()
# Other ways for a hash to read what changes.
def fingerprint(trip):
    return tuple(trip.stops), repr(trip.fares), trip.hashtag
class Trip:
    def __init__(self):
        self.stops, self.fares, self.hashtag, self.notes = [1, 2], {"day": []}, "go", []
    def __hash__(self):
        return hash(fingerprint(self))
trip = Trip()
booked = {trip: 1}
trip.stops.pop()  #> finding mutated-key; says `trip.stops`
trip.fares["day"].append(2)  #> finding mutated-key; says `trip.fares`; again
trip.hashtag = "stay"  #> finding mutated-key; again
trip.notes.append("unread by the hash")
class ById(dict):
    def __hash__(self):
        return hash(self["id"])
class ByIdentity(dict):
    def __hash__(self):
        return hash(id(self))
by_id, by_identity = ById(id=1), ByIdentity(id=1)
entries = {by_id, by_identity}
by_id["id"] = 2  #> finding mutated-key
by_identity["id"] = 2

# The group forwards switch_on() to its lamps. Why does clear() empty the group?


class Lamp:
    def __init__(self):
        self.log = []

    def switch_on(self):
        self.log.append("on")

    def clear(self):
        self.log.clear()


class Group(dict):
    def __getattr__(self, name):
        return lambda: [getattr(member, name)() for member in self.values()]


desk = Lamp()
room = Group(desk=desk, floor=Lamp())
room.switch_on()
room.clear()
print(desk.log, len(room))  # ['on'] 0

# __getattr__ is the last resort, and dict has a clear of its own.
# Fix: forward by name, so that the two sets of methods cannot collide.


class PlainGroup(dict):
    def each(self, name):
        return [getattr(member, name)() for member in self.values()]


hall = PlainGroup(desk=desk)
hall.each("clear")
print(desk.log, len(hall))  # [] 1

# I changed the width. Why does size still show the old one?


class Window:
    def __init__(self, width, height):
        self.width, self.height = width, height
        self.size = [self.width, self.height]


window = Window(80, 24)
window.width = 120
print(window.size)  # [80, 24]

# The list holds the numbers that the attributes had then, not the attributes.
# Fix: a property works the list out on every read.


class LiveWindow:
    def __init__(self, width, height):
        self.width, self.height = width, height

    @property
    def size(self):
        return [self.width, self.height]


live = LiveWindow(80, 24)
live.width = 120
print(live.size)  # [120, 24]

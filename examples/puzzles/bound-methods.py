# Why is bell.ring not bell.ring, and why is chime called ring?


class Bell:
    def ring(self):
        return "ding"

    chime = ring


bell = Bell()
ring = bell.ring
print(ring is bell.ring, Bell.ring is Bell.ring)  # False True
print(bell.chime.__name__)  # ring

# The class holds a plain function, which keeps the name that def gave it.
# Each look-up through an instance makes a new bound method: function plus self.
# Fix: compare bound methods with ==, or look at their two parts.

print(ring == bell.ring)  # True
print(ring.__self__ is bell, ring.__func__ is Bell.ring)  # True True
print(Bell.ring(bell))  # ding

# Why does clear() clear nothing?


def clear(items):
    items = []


inbox = ["bill", "postcard"]
clear(inbox)
print(inbox)  # ['bill', 'postcard']

# items starts as a second name for the caller's list. Assigning to it moves
# that name alone. Step into the call to see the two part.
# Fix: change the object, or return the new one.


def really_clear(items):
    items[:] = []


really_clear(inbox)
print(inbox)  # []

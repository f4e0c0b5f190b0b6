# I can see the colour in my settings. Why is there no such attribute?

settings = {"colour": "red"}
print(settings.colour)  # raises AttributeError

# A dot reads an attribute, and square brackets read an item. A dict's keys are items.
# Fix: use square brackets.

print(settings["colour"])  # red

# Why does += change both names, while + changes only one?

queue = ["ash"]
waiting = queue
waiting += ["elm"]
print(queue)  # ['ash', 'elm']
waiting = waiting + ["oak"]
print(queue)  # ['ash', 'elm']

# Assignment never copies: it gives one object another name. += changes that
# list in place. + builds a new list, and = moves the name over to it.
# Fix: copy first when the two names should part.

waiting = queue.copy()
waiting += ["fir"]
print(queue)  # ['ash', 'elm']

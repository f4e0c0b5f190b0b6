# I passed one name. Why did I get its letters?


def invite(names):
    return [f"Dear {name}" for name in names]


print(invite("Bo"))  # ['Dear B', 'Dear o']

# A string is a sequence of its characters, so it fits wherever a list does.
# Fix: put the string in a list, or let the function take each name as an argument.


def invite_each(*names):
    return invite(names)


print(invite(["Bo"]))  # ['Dear Bo']
print(invite_each("Bo", "Ada"))  # ['Dear Bo', 'Dear Ada']

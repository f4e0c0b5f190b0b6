def limits():
    return 1000, ("a b", 2.5)


pair = ("a b", 2.5)
big = 1000
zero, negative = 0.0, -0.0
text = "a b"
whole = (1000.0, True)
print(limits()[0] is big, limits()[1] is pair, pair[0] is text, zero is negative, negative, whole)

# Why is the second sum zero?

lengths = map(len, ["fig", "pear"])
same_lengths = lengths
print(sum(lengths))  # 7
print(sum(same_lengths))  # 0

# An iterator is a position, not a collection. Reading moves it, under every name.
# Fix: keep the values in a list.

kept = list(map(len, ["fig", "pear"]))
print(sum(kept), sum(kept))  # 7 7

# Why is my sorted list None?

scores = [3, 1, 2]
ranked = scores.sort()
print(ranked, scores)  # None [1, 2, 3]

# sort works in place and, like most methods that do, returns None.
# Fix: sorted returns a new list.

ranked = sorted(scores, reverse=True)
print(ranked)  # [3, 2, 1]

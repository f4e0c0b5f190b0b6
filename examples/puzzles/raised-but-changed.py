# The line raised an error. Why did it change my tuple's list anyway?

order = (["fig"], "paid")
order[0] += ["pear"]  # raises TypeError
print(order)  # (['fig', 'pear'], 'paid')

# += first extends the list in place, and then stores it back. Only the store fails.
# Fix: call the list's own method, which stores nothing in the tuple.

order[0].extend(["plum"])
print(order)  # (['fig', 'pear', 'plum'], 'paid')

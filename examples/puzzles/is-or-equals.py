# Why is my empty cart not the empty list?

cart = []
empty = []
print(cart is empty)  # False
same = cart
print(cart is same)  # True

# `is` asks whether two names lead to one object. Each [] makes a new one.
# Fix: compare values with ==, and keep `is` for None and for identity.

print(cart == empty)  # True

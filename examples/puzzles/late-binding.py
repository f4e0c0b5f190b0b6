# Why do all three buttons say the same thing?

buttons = []
for label in ["open", "save", "quit"]:
    buttons.append(lambda: label)
print([press() for press in buttons])  # ['quit', 'quit', 'quit']

# Each function reads the variable when it is called, and by then the loop is over.
# Fix: a default argument is evaluated when the function is made.

fixed = []
for label in ["open", "save", "quit"]:
    fixed.append(lambda label=label: label)
print([press() for press in fixed])  # ['open', 'save', 'quit']

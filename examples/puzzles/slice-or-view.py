# The same slice, the same write. Why does only one original change?

from array import array

numbers = [1, 2, 3]
part = numbers[:2]
part[0] = 9
print(numbers)  # [1, 2, 3]

samples = array("i", [1, 2, 3])
window = memoryview(samples)[:2]
window[0] = 9
print(samples.tolist())  # [9, 2, 3]

# A slice of a list is a copy. A slice of a memoryview, or of a numpy array, is
# a view of the same memory.
# Fix: copy what you mean to change apart. With numpy, that is a[:2].copy().

separate = window.tolist()
separate[1] = 0
print(samples.tolist())  # [9, 2, 3]

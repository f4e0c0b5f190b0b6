# I removed every zero. Why is one still there?

readings = [4, 0, 0, 7]
for reading in readings:
    if reading == 0:
        readings.remove(reading)
print(readings)  # [4, 0, 7]

# The loop counts positions. A removal moves the next element into the place just visited.
# Fix: build a new list, or loop over a copy.

print([reading for reading in [4, 0, 0, 7] if reading != 0])  # [4, 7]

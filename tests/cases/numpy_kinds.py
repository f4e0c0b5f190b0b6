import numpy as np
grid = np.arange(12).reshape(3, 4).copy()
column, flipped = grid[:, 1], grid.T[::-1]
column[2] = -1  #> seen grid | column.base; seen column; seen flipped
grid[0, 0] = 7  #> seen grid
people = np.array([("ann", 30), ("bo", 4)], dtype=[("name", "U5"), ("age", "i4")]).view(np.recarray)
ages = people["age"]
ages += 1  #> seen ages; seen people
shared = []
boxes = np.empty(3, dtype=object)
boxes[0] = boxes[2] = shared  #> seen boxes
shared.append(1)  #> seen shared | boxes[0] | boxes[2]
wide = np.zeros(5000)
wide[4321] = 1  #> seen wide
days = np.array(["2024-01-01"], dtype="datetime64[D]")
days += np.timedelta64(1, "D")  #> seen days
extras = [np.float32(1.5), np.dtype("u2"), np.zeros((0, 2)), np.array(3), np.asfortranarray(grid)]
np.arange(3)  #> result array([0, 1, 2])
print(flipped.__setitem__((2, 0), 99), grid.tolist(), column.tolist(), people.age, boxes[0] is shared, days, extras)

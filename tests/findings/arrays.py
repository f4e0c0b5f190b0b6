import numpy as np
table = np.zeros((2, 3))
row, column, turned = table[0], table[:, 2], table.T
row[0] = 1  #> finding view-write; says `row.copy()`
column += 1  #> finding view-write; again
turned.fill(5)  #> finding view-write; again
flat = np.arange(6).reshape(2, 3)
line = flat.ravel()
line[0] = 9  #> finding view-write
loose = np.arange(4)
loose[loose > 1][0] = 0  #> finding lost-write
loose[[0, 1]][0] = 5  #> finding lost-write
flat.flatten()[0] = 3  #> finding lost-write
nothing = loose.sort()  #> finding none-result
nothing = np.random.shuffle(loose)  #> finding none-result
# Near misses.
loose[1:][0] = 8
loose.reshape(2, 2)[0][0] = 7
own = table[0].copy()
own[0] = 2
masked = table[table > 0]
masked[0] = 3
whole = np.arange(4)
front = whole[:2]
whole[3] = 9

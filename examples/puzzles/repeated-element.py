# I made one move. Why is there an x in every row?

board = [["."] * 2] * 3
board[0][0] = "x"
print(board)  # [['x', '.'], ['x', '.'], ['x', '.']]

# * repeats the reference to the row, not the row.
# Fix: make a new row each time.

fresh = [["."] * 2 for _ in range(3)]
fresh[0][0] = "x"
print(fresh)  # [['x', '.'], ['.', '.'], ['.', '.']]

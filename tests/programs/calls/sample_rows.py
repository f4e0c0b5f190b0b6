#: strict
printed = [["name", "price"]] + [["fig", 1.5]] * 3  #> note repeated-element; quiet
print(printed)
edited = [["name", "price"]] + [["fig", 1.5]] * 3  #> finding repeated-element
edited[1][1] = 2.0
dark, light = [0, 0, 0], [9, 9, 9]
arrow = [dark, light, dark, light, light, light]  #> finding repeated-element
arrow[0][2] = 5
routes = [[1, 2], [2, 1], [3, 1]]
drawn = [routes[index] for index in (2, 0, 2)]  #> note repeated-element; quiet
redrawn = [routes[index] for index in (1, 0, 1)]  #> finding repeated-element
redrawn[0].reverse()
if __name__ == "__main__":
    pairs = [[1], [2], [3]]
    parents = pairs[:2]  #> note shallow-copy; quiet
    rows = [[1], [2], [3]]
    head = rows[:2]  #> finding shallow-copy
    head[0].append(4)
    unchanged = list(pairs)  #> note shallow-copy; quiet
    blank = [[0] * 2] * 2  #> note repeated-element; quiet
    board = [[0] * 2] * 2  #> finding repeated-element
    board[0][0] = 1

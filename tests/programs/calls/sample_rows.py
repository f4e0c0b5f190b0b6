#: strict
printed = [["name", "price"]] + [["fig", 1.5]] * 3  #> note repeated-element; quiet
print(printed)
edited = [["name", "price"]] + [["fig", 1.5]] * 3  #> finding repeated-element
edited[1][1] = 2.0
dark, light = [0, 0, 0], [9, 9, 9]
arrow = [dark, light, dark, light, light, light]  #> finding repeated-element
arrow[0][2] = 5

def down(trail):
    return down([trail])


try:
    down([])
except RecursionError as error:
    print(type(error).__name__)
names = [1]
print(names)

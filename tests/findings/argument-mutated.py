def normalise(options):
    options.setdefault("mode", "fast")
    return len(options)
wanted = {}
count = normalise(wanted)  #> note argument-mutated; says `normalise` changed
def median(numbers):
    numbers.sort()
    return numbers[len(numbers) // 2]
scores = [3, 1, 2]
middle = median(scores)  #> note argument-mutated; says given as `numbers`
def clear_corner(grid):
    grid[0][0] = 0
def total(grid):
    clear_corner(grid)
    return sum(map(sum, grid))
board = [[1, 2]]
print(total(board))  #> note argument-mutated; says something inside
class Cart:
    def __init__(self):
        self.items = ["fig"]
    def take(self):
        return self.items.pop()
    def price(self, coupons):
        coupons += ["used"]
        return 1
cart, coupons = Cart(), []
cart.price(coupons=coupons)  #> note argument-mutated
# Near misses.
cart.take()  #> silent
def add(items, item):
    items.append(item)
add(scores, 4)  #> silent
def added(items, item):
    items.append(item)
    return items
added(scores, 5)  #> silent
def ranked(numbers):
    numbers = list(numbers)
    numbers.reverse()
    return numbers[0]
ranked(scores)  #> silent
def last(numbers):
    return numbers.pop()
last([1, 2])  #> silent

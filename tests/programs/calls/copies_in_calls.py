#: strict
import copy

BASE = {"name": "base", "limits": {"most": 1}, "tags": []}


class Player:
    def __init__(self):
        self.score = 0


def variant(name):
    return {**BASE, "name": name}  #> finding shallow-copy


def describe(settings):
    shown = dict(settings)  #> note shallow-copy; quiet
    shown["name"] = shown["name"].upper()
    return shown["name"]


def keywords(**options):
    options["tags"].append("given")


def main():
    describe(BASE)
    test = variant("test")
    test["tags"].append("slow")

    board = [[0, 0], [0, 0]]
    saved = board[:]  #> finding shallow-copy
    board[1][1] = 5

    rows = [[1], [2]]
    replaced = rows.copy()  #> note shallow-copy; quiet
    replaced[0] = [9]
    replaced[0].append(1)
    deep = copy.deepcopy(rows)
    deep[1].append(3)

    merged = {}
    source = {"paths": ["a"], "depth": 1}
    merged.update(source)  #> finding shallow-copy
    merged["paths"].clear()

    players = [Player(), Player()]
    turn_order = list(players)  #> note shallow-copy; quiet
    for player in turn_order:
        player.score += 1
    trial = players[:]  #> finding shallow-copy
    trial[0].score = 99

    seats = [("north", Player()), ("south", Player())]
    table = seats[:]  #> note shallow-copy; quiet
    for _, player in table:
        player.score += 1
    hands = [("north", [1], Player()), ("south", [2], Player())]
    dealt = hands[:]  #> finding shallow-copy
    for _, cards, _ in dealt:
        cards.pop()

    given = {"tags": [], "size": 1}
    keywords(**given)  #> quiet
    print(saved, test)


main()

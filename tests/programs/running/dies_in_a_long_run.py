deaths = 0


class Token:
    def __del__(self):
        global deaths
        deaths += 1


def spin(turns, holder, drop):
    late = 0
    before = deaths
    for turn in range(turns):
        if turn == turns - 2:
            drop(holder)
        late += turn == turns - 1 and deaths == before
    return late


class Box:
    pass


def main():
    box = Box()
    box.token = Token()
    print(spin(1_500_000, box, lambda holder: delattr(holder, "token")))
    print(spin(1_500_000, [[Token()]], list.clear))


main()

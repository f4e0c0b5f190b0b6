"""Too many objects with a finalizer to poll at every line. Each must still get its turn."""
deaths = 0


class Token:
    def __del__(self):
        global deaths
        deaths += 1


def spin(turns, tokens, position):
    before = deaths
    for turn in range(turns):
        if turn == turns - 500:
            del tokens[position]
        died = deaths - before
    return died


def main():
    tokens = [Token() for _ in range(1000)]
    for position in (0, 500, -1):
        print(spin(100_000, tokens, position))


main()

#: strict
def blank(size):
    return [[0] * size] * size  #> finding repeated-element


def header(width):
    cells = [{"bold": True}] * width  #> note repeated-element; quiet
    return len(cells)


def collect(names):
    records, record = [], {}
    for name in names:
        record["name"] = name
        records.append(record)  #> finding repeated-element
    return [record["name"] for record in records]


def stages(names):
    states, state = {}, {}
    for name in names:
        state[name] = True
        states[name] = state  #> finding repeated-element
    state["done"] = True
    states["last"] = state  #> quiet
    state["saved"] = True
    return len(states)


def main():
    stages(["load", "check"])
    header(3)
    grid = blank(2)
    for turn in range(300):
        pass
    grid[0][0] = turn

    groups = dict.fromkeys("ab", [])  #> finding repeated-element
    groups["a"].append(1)

    placeholders = [[]] * 2  #> note repeated-element; quiet
    for index in range(2):
        placeholders[index] = [index]
    placeholders[0].append(1)
    print(collect(["a", "b"]))


main()

import os

CALLS = []


def spy(name):
    def replacement(*arguments):
        CALLS.append(name)
        return "mocked"

    return replacement


def main():
    real = {name: getattr(os.path, name) for name in ["basename", "dirname", "join", "normpath", "realpath"]}
    vars(os.path).update({name: spy(name) for name in real})
    import colorsys

    hue = colorsys.rgb_to_hsv(1, 0, 0)
    vars(os.path).update(real)
    print(hue, CALLS)


main()

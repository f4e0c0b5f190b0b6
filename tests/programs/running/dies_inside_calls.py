import weakref


class Guest:
    def __init__(self, name):
        self.name = name

    def __del__(self):
        print(self.name, "left")


def visit():
    guest = Guest("local")
    return guest.name


def write():
    out = open("note.txt", "w")
    out.write("flushed by the return")


def numbers():
    try:
        yield 1
    finally:
        print("generator closed")


def main():
    visit()
    print("after the visit")
    write()
    print(open("note.txt").read())
    party = [Guest("ada"), Guest("bo"), {"nested": (Guest("cy"),)}]
    alive = weakref.ref(party[0])
    del party
    print(alive())
    running = numbers()
    next(running)
    running = None
    print("after the generator")
    try:
        raise ValueError(Guest("in an error"))
    except ValueError:
        print("handling")
    print("after the error")


main()

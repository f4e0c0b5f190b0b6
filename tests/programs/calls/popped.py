#: strict
class Reader:
    def __init__(self):
        self.pending = ["line"]

    def close(self):
        self.pending.clear()


def main():
    readers, batches = [Reader(), Reader()], [[1], [2]]
    readers.pop().close()  #> quiet
    batches.pop().append(3)  #> finding lost-write
    Reader().close()  #> finding lost-write


main()

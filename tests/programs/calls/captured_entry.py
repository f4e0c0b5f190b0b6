#: strict
class Queue:
    def __init__(self):
        self.calls = []
        self.log = {"open": {"waiting": []}}

    def add(self, name):
        entry = [name, False]
        self.calls.append(lambda e=entry: print(e))
        self.log["open"]["waiting"].append(entry)

    def settle(self):
        self.log["open"]["waiting"][-1][1] = True  #> quiet


def fill(queue):
    # Most of these calls are not recorded, so nothing shows that each entry is older than its lambda.
    for number in range(1000):
        queue.add(number)
    queue.settle()


def hand_over(entries, calls):
    entry = entries.pop()
    entry[1] = True
    calls.append(lambda e=entry: print(e))


def drain(entries, calls):
    while entries:
        hand_over(entries, calls)


def main():
    queue = Queue()
    fill(queue)
    entries = [[number, False] for number in range(1000)]
    drain(entries, queue.calls)  #> quiet


main()

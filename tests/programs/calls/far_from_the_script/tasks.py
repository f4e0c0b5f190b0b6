class Feed:
    def __init__(self):
        self.pending = iter([1, 2])

    def take(self):
        return [item for item in self.pending]  #> note used-up-iterator; quiet

    def total(self):
        return sum(self.pending)  #> finding used-up-iterator


def show(rows, title):
    rows = sorted(rows)  #> note rebound-parameter; quiet
    line = title.upper()
    line += "!"
    print(line)


def clear(rows):
    rows = []  #> finding rebound-parameter
    print("cleared")


def stamp(record):
    record["seen"] = True


def stamp_all():
    early, late = [{"day": 1}, {"day": 2}], [{"day": 3}]
    both = early + late  #> note shallow-copy; quiet
    stamp(both[0])
    spare = early[:]  #> finding shallow-copy
    stamp(spare[1])


def work():
    feed = Feed()
    feed.take()
    feed.take()
    feed.total()
    show([2, 1], "rows")
    clear([1])
    stamp_all()
    import plugin  # noqa: F401


def run():
    work()

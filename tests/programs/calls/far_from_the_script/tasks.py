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


class Job:
    def __init__(self):
        self.needs = set()

    def run(self):
        self.needs.add("first")  #> quiet


def wrapped(given):
    def wrapper(job=given):
        job.run()

    return wrapper


def close(runs, current) -> "list | None":
    runs.append(current)
    return None


def forget(runs, current) -> list:
    runs.append(current)


def gather():
    runs, current = [], [1]
    current = close(runs, current)  #> quiet
    runs = forget(runs, current)  #> finding none-result
    return runs


def work():
    feed = Feed()
    feed.take()
    feed.take()
    feed.total()
    show([2, 1], "rows")
    clear([1])
    stamp_all()
    jobs = [Job()]
    start = wrapped(jobs[0])
    start()
    gather()
    import plugin  # noqa: F401


def run():
    work()

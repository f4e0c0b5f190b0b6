#: strict
import asyncio
import threading


class Job:
    retries = 1
    count = 0
    log = []

    def configure(self):
        self.retries = 3  #> note shadowed-class-attribute; quiet

    def start(self):
        self.count += 1  #> finding shadowed-class-attribute


def make_class(names):
    entries = {}
    for name in names:
        entries[name] = property(len)  #> quiet
    return type("Made", (), entries)


def remember(item, seen=[]):
    seen.append(item)  #> finding shared-default


async def work(job):
    await asyncio.sleep(0)
    job.log.append("done")  #> finding class-shared


def numbers(rows):
    for row in rows:
        ordered = row.sort()  #> finding none-result
        yield ordered


def main():
    job = Job()
    job.configure()
    job.start()
    make_class(["size"])
    asyncio.run(work(job))
    list(numbers([[2, 1]] + [[]]))
    worker = threading.Thread(target=remember, args=(1,))
    worker.start()
    worker.join()


main()

import functools


@functools.lru_cache(maxsize=2)
def bounded(name, size=0):
    return [name]


@functools.cache
def unbounded():
    return {"retries": 1}


@functools.lru_cache(typed=True)
def typed(number, scale=1):
    return [number]


class Report:
    @functools.cache  # noqa: B019
    def rows(self):
        return []


first = bounded("a")
first.append(1)  #> seen first | bounded('a')
second = bounded((1, 2), size=1.5)
second.append(2)  #> seen second | bounded((1, 2), size=1.5)
options = unbounded()
options["retries"] = 9  #> seen options | unbounded()
one, two = typed(1.0), typed(2, scale=3)
one.append(0)  #> seen one | typed(1.0)
two.append(0)  #> seen two | typed(2, scale=3)
report = Report()
rows = report.rows()
rows.append("total")  #> seen rows | Report.rows(report)
report.title = "May"

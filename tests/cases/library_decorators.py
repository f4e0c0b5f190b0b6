import contextlib
import functools
@functools.total_ordering
class Report:
    def __init__(self):
        self.log = []
    @functools.cached_property
    def rows(self):
        return [1]
    @contextlib.contextmanager
    def opened(self):
        self.log.append("in")
        yield
        self.log.append("out")
    def __lt__(self, other):
        return len(self.log) < len(other.log)
@functools.lru_cache(maxsize=4)
def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)
report = Report()
report.rows  #> result [1]; seen report
report.rows.append(2)  #> seen report.rows
with report.opened():
    pass  #> seen report.log
print(fib(10), report > Report(), report.opened().__enter__(), Report().rows, report.rows)

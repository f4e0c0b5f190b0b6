import array
import collections
import dataclasses


class Point:
    __slots__ = ("x",)


@dataclasses.dataclass
class Order:
    lines: list


def main():
    STATE["queue"].rotate(1)  #> writes STATE
    STATE["recent"].move_to_end("a")  #> writes STATE
    STATE["groups"]["new"]  #> writes STATE
    STATE["tags"].add("x")  #> writes STATE
    STATE["tags"].add("x")
    STATE["point"].x = 1  #> writes STATE
    vars(STATE["order"])["note"] = "rush"  #> writes STATE
    STATE["pair"][0].append(1)  #> writes STATE
    window = memoryview(STATE["raw"])[1:]
    window[0] = 65  #> writes STATE
    STATE["numbers"][0] = 9  #> writes STATE
    STATE["order"].lines = STATE["order"].lines


STATE = dict(queue=collections.deque([1, 2]), recent=collections.OrderedDict(a=1, b=2), groups=collections.defaultdict(list), tags=set(), point=Point(), order=Order([]), pair=([], 0), raw=bytearray(b"abc"), numbers=array.array("i", [1]))  #> binds STATE
main()

"""Writes a random program, and finds without any tracing which of its lines change STATE.

usage: random_writes.py SEED FILE      prints those lines as JSON, in order of time
"""

import json
import random
import sys

STATEMENTS = [
    "items.append(next(fresh))",
    "items.sort(key=negated)",
    "items.reverse()",
    "heapq.heappush(items, next(fresh))",
    "items and items.pop()",
    "items[:1] = [value()]",
    "table[next(fresh) % 3] = value()",
    "table.pop(next(fresh) % 3, None)",
    "table.setdefault(1, 0)",
    "box.size = value()",
    "box.parts.append([value()])",
    "box.parts and box.parts[-1].append(value())",
    "box.parts = []",
    "tags.add(next(fresh) % 4)",
    "tags.discard(next(fresh) % 4)",
    "scratch = [*items, value()]",
    "dict(table)[0] = value()",
    "sorted(items, key=negated)",
    "OTHER.append(items)",
]
PRELUDE = """\
import heapq, itertools, types
fresh = itertools.count(1000)
def value():
    return next(fresh)
def negated(number):
    return -number
OTHER = []
STATE = {'items': [], 'table': {}, 'box': types.SimpleNamespace(parts=[]), 'tags': set()}
""".splitlines()
FUNCTIONS = 4


def program(chance):
    """Its lines, and the numbers of those that are one of STATEMENTS."""
    lines, marked = [*PRELUDE], set()
    for number in range(FUNCTIONS):
        lines += [f"def step{number}():", "    items, table, box, tags = STATE.values()"]
        for _ in range(chance.randint(3, 8)):
            indent = "    "
            if chance.random() < 0.2:
                lines.append(f"{indent}for _ in range({chance.randint(1, 3)}):")
                indent += "    "
            if number and chance.random() < 0.3:
                lines.append(f"{indent}step{chance.randrange(number)}()")
            else:
                lines.append(indent + chance.choice(STATEMENTS))
                marked.add(len(lines))
    return [*lines, *(f"step{number}()" for number in range(FUNCTIONS))], marked


def writing_lines(lines, marked):
    """Runs a copy in which each marked line compares STATE before and after itself."""
    writers, namespace = [], {}

    def picture():
        state = namespace["STATE"]
        return repr({**state, "tags": sorted(state["tags"])}), id(state["box"].parts), state["box"].parts

    def checked(number, text):
        indent = text[: len(text) - len(text.lstrip())]
        return f"{indent}before = picture(); {text.strip()}; note({number}, before)" if number in marked else text

    def note(number, before):
        if picture()[:2] != before[:2]:
            writers.append(number)

    namespace.update(picture=picture, note=note)
    exec("\n".join(checked(number, text) for number, text in enumerate(lines, 1)), namespace)
    return [len(PRELUDE), *writers]


if __name__ == "__main__":
    lines, marked = program(random.Random(int(sys.argv[1])))
    with open(sys.argv[2], "w") as file:
        file.write("\n".join(lines) + "\n")
    print(json.dumps(writing_lines(lines, marked)))

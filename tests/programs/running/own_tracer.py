import sys


def work():
    seen = locals()
    value = 1
    return sorted(seen), value


def main():
    lines = []
    saved = sys.gettrace()
    sys.settrace(lambda frame, event, value: lines.append(event))
    work()
    sys.settrace(saved)
    print(lines)


print(sys.gettrace(), work())
main()

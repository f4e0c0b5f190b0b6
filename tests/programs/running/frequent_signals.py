"""Collections and signals keep coming just as the recorder begins and ends its own work."""

import gc
import signal
import sys

ticks = [0]


def tick(number, frame):
    ticks[0] += 1


def main():
    limit = sys.getrecursionlimit()
    gc.set_threshold(1)
    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
    for turn in range(1500):
        node = [[turn]]
        node.append(node)
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(sys.getrecursionlimit() - limit, signal.getsignal(signal.SIGALRM) is tick)


main()

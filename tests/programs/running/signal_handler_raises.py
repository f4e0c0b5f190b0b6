import signal


def give_up(number, frame):
    raise TimeoutError


def allocate(kept):
    while True:
        kept.append([[] for _ in range(50)])
        del kept[:-20]


def main():
    signal.signal(signal.SIGALRM, give_up)
    caught = 0
    for _ in range(10):
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            allocate([])
        except TimeoutError:
            caught += 1
    print(caught)


main()

import multiprocessing
import time


def work():
    time.sleep(1.2)
    with open("child.txt", "w") as out:
        out.write("done")


if __name__ == "__main__":
    multiprocessing.get_context("spawn").Process(target=work).start()

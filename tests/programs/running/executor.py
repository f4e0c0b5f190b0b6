import time
from concurrent.futures import ThreadPoolExecutor


def save(number):
    time.sleep(0.7)
    with open("parts.txt", "a") as out:
        out.write(f"part {number}\n")
    print("saved", number)


pool = ThreadPoolExecutor(max_workers=1)
jobs = [pool.submit(save, number) for number in range(3)]

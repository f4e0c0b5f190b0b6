# My class has __len__. Why does Python say that it has no len()?


class Queue:
    def __init__(self):
        self.jobs = ["print"]

    def __len__(self):
        return len(self.jobs)


waiting = Queue
print(len(waiting))  # raises TypeError

# Without brackets, Queue is the class itself. Its methods serve its instances.
# Fix: call the class to make an instance.

waiting = Queue()
print(len(waiting))  # 1

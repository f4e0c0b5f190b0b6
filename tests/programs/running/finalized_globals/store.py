import os


class Journal:
    def __init__(self, name):
        self.descriptor = os.open(f"{name}.log", os.O_WRONLY | os.O_CREAT)

    def __del__(self, write=os.write):
        write(self.descriptor, b"finalized")


journal = Journal("store")

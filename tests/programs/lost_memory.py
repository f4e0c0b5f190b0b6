"""Arrays that outlive their memory. Plain Python runs this well, since it never reads them again."""
import os
import tempfile
from multiprocessing import shared_memory

import numpy as np
import pandas as pd

folder = tempfile.TemporaryDirectory()


def mapped(name, dtype="i8"):
    return np.memmap(os.path.join(folder.name, name), dtype, "w+", shape=(2048,))


closed = mapped("closed")
backwards = closed[::-1]
seen = memoryview(closed)
column = pd.Series(np.asarray(closed), copy=False)
dates = pd.Series(np.asarray(closed).view("M8[s]"), copy=False)
labelled = pd.Series(0, index=pd.Index(np.asarray(closed), copy=False))
closed._mmap.close()

records = mapped("records", [("x", "i4"), ("y", "f8")])
record = records[5]
records._mmap.close()

cut = mapped("cut")
start = cut[:4]
os.truncate(cut.filename, 32)
start[0] = 7

grown = np.zeros(5_000_000, "i8")
stale = grown[-10:]
grown.resize(4, refcheck=False)


def main():
    memory = shared_memory.SharedMemory(create=True, size=8192)
    shared = np.ndarray((1024,), "i8", buffer=memory.buf)
    shared[0] = 1
    total = int(shared.sum())
    memory.close()
    memory.unlink()
    return total


print(main())
folder.cleanup()

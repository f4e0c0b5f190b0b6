from array import array
data = bytearray(b"abcdef")
view = memoryview(data)
view[0] = 65  #> finding view-write; says The write to `view` also changed `data`
tail = view[3:]
tail[:] = b"xyz"  #> finding view-write; again
def blank(buffer):
    buffer[1] = 0
blank(view)  #> finding view-write; again
numbers = array("b", [1, 2])
held = {"raw": memoryview(numbers).cast("B")}
held["raw"][0] = 7  #> finding view-write
# Near misses.
copied = bytearray(data)
copied[0] = 1
sliced = data[:2]
sliced[0] = 2
alone = memoryview(bytearray(2))
alone[0] = 3

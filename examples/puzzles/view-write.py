# I blanked the header. Why is the packet damaged?

packet = bytearray(b"HEADbody")
header = memoryview(packet)[:4]
header[:] = b"----"
print(packet.decode())  # ----body

# A view has no bytes of its own. It is a window on the packet's memory.
# Fix: copy the bytes out before you change them.

intact = bytearray(b"HEADbody")
own_header = bytearray(memoryview(intact)[:4])
own_header[:] = b"----"
print(intact.decode())  # HEADbody

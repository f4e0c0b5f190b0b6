def note(text):
    log.write(text)


log = open("log.txt", "w")
binary = open("log.bin", "wb")
note("never closed")
binary.write(b"\x00\x01")

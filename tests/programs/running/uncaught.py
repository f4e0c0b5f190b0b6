import atexit
import sys
import threading


def record(kind, error, trace):
    with open("crash.txt", "w") as out:
        out.write(f"{kind.__name__} at line {trace.tb_lineno}")


sys.excepthook = record
atexit.register(print, "cleaned up")
threading.Timer(0.8, print, ["timer"]).start()
raise LookupError("gone")

import atexit
import sys

atexit.register(print, "second")
atexit.register(print, "first")
print("leaving")
sys.exit(3)
print("unreached")

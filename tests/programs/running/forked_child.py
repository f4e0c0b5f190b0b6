import atexit
import os

child = os.fork()
name = "child" if child == 0 else "parent"
out = open(f"{name}.txt", "w")
out.write(name)
if child:
    print(os.waitpid(child, 0)[1])
atexit.register(print, name, "leaves")

import gc

gc.disable()


class Node:
    def __del__(self):
        print("collected", self.name)


def main():
    node = Node()
    node.name = "inner"
    node.loop = [node]
    del node
    print("dropped")
    gc.collect()
    print("after")


outer = Node()
outer.name = "outer"
outer.loop = {"self": outer}
gc.collect()
print("still held")
del outer
gc.collect()
main()

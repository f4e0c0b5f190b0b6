class Shape:
    def name(self):
        return "old"
old = Shape()
class Shape:
    def name(self):
        return "new"
new = Shape()
def make(word):
    class Local:
        def say(self):
            return word
    return Local
hello, bye = make("hello")(), make("bye")()
up, down = (lambda n: n + 1), (lambda n: n - 1)
print(old.name(), new.name(), isinstance(old, Shape), hello.say(), bye.say(), up(1), down(1))

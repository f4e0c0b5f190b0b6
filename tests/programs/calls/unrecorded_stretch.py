#: strict
class Scanner:
    patterns = {}

    def compile(self, name):
        self.patterns[name] = [name]


def scan_all(scanners):
    tokens = []
    for scanner in scanners:
        scanner.compile("word")
        tokens += [[number] for number in range(20)]
    return tokens


def readers_from(start):
    readers = []
    for number in range(start + 2):
        readers.append(None if number < start else lambda: number)  #> finding late-binding
    return readers


private = Scanner()
private.patterns = {}  #> finding shadowed-class-attribute
# By the last turn these lines are no longer recorded, so nothing shows how the class's dict was reached.
scanners = [private] * 500 + [Scanner()]
tokens = scan_all(scanners)  #> note class-shared; quiet
later = readers_from(5000)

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


private = Scanner()
private.patterns = {}  #> finding shadowed-class-attribute
# By the last turn these lines are no longer recorded, so nothing shows how the class's dict was reached.
scanners = [private] * 500 + [Scanner()]
tokens = scan_all(scanners)  #> note class-shared; quiet

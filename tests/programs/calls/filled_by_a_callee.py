#: strict
class Element:
    prefixes = {}

    def __init__(self, namespace):
        for _ in range(20):
            self.check()
        self.prefix = self.prefixes.setdefault(namespace, "ns")

    def check(self):
        pass


def table():
    return Element("table")  #> note class-shared; quiet


Element.prefixes = {"text": "ns"}
# After this, only lines that are new are looked at.
titles = [Element("text") for _ in range(100)]
headings = [Element("text") for _ in range(100)]
paragraphs = [Element("text") for _ in range(100)]
footnotes = [Element("text") for _ in range(100)]
captions = [Element("text") for _ in range(100)]
first = table()

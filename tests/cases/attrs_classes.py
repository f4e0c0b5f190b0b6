import attrs
@attrs.define
class Crate:
    items: list = attrs.Factory(list)
    label: str = "plain"
@attrs.frozen
class Tag:
    text: str
crate = Crate()
copy = attrs.evolve(crate, label="copy")
crate.items.append(Tag("a"))  #> seen crate.items | copy.items
crate.label = "first"  #> seen crate
print(crate, Crate())

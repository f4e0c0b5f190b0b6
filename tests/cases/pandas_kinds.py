import pandas as pd


def write_twice(table, first, second):
    """The second string tends to take the address of the one that the first write freed."""
    table.iloc[0] = "".join([first, "1"])
    table.iloc[0] = "".join([second, "2"])


names = pd.Series(["".join(["a", "0"]), "b"], dtype=pd.StringDtype("python"))
write_twice(names, "c", "d")  #> seen names
write_twice(names, "e", "f")  #> seen names
default = pd.Series(["a0", "b"])
write_twice(default, "c", "d")  #> seen default
write_twice(default, "e", "f")  #> seen default
spans = pd.Series(pd.arrays.IntervalArray.from_breaks([0, 1, 2]))
spans.iloc[0] = pd.Interval(5, 6)  #> seen spans
bins = pd.cut(pd.Series([1, 5, 9]), [0, 4, 10])
bins.iloc[0] = bins.iloc[1]  #> seen bins
frame = pd.DataFrame({"price": [1, 2]})
frame.attrs["unit"] = "EUR"  #> seen frame
frame.attrs["unit"] = "USD"  #> seen frame.attrs
frame.source = "till"  #> seen frame
labels = pd.Index([1, 2])
labels.name = "row"  #> seen labels
print(names[0], default[0], spans[0], bins[0], frame.attrs, frame.source, labels.name)

import pandas as pd
frame = pd.DataFrame({"n": [1, 2], "x": [0.5, 1.5], "who": ["a", "b"]}, index=["p", "q"])
alias, separate = frame, frame.copy()
frame.loc["q", "n"] = 20  #> seen frame | alias
frame.loc["p", "who"] = "z"  #> seen frame
frame["when"] = pd.to_datetime(["2024-01-01", None])  #> seen frame
frame["kind"] = pd.Categorical(["u", "v"])  #> seen frame
frame.columns = ["count", "x", "who", "when", "kind"]  #> seen frame
series = pd.Series([1, 2, 3], name="s")
series[1] = 9  #> seen series
print(frame.to_csv(), frame.dtypes.tolist(), separate.to_csv(), series.name, series.sum())

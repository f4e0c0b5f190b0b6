import pandas as pd
prices = pd.DataFrame({"net": [1, 2], "tax": [0, 0]})
prices[prices.net > 1]["tax"] = 5  #> finding lost-write
def exempt(frame):
    frame[frame.net > 1]["tax"] = 0
exempt(prices)  #> finding lost-write; says in `exempt`
# Near misses.
prices.loc[prices.net > 1, "tax"] = 5
prices.iloc[0, 0] = 3
prices.at[0, "tax"] = 1
prices["gross"] = prices.net + prices.tax

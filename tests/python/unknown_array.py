"""A series whose values lie in a kind of array that refscope does not know. `reads` lists each look at one."""

import pandas as pd

reads = []


class Kind(pd.api.extensions.ExtensionDtype):
    name = "custom"
    type = int

    @classmethod
    def construct_array_type(cls):
        return Values


class Values(pd.api.extensions.ExtensionArray):
    dtype = Kind()

    def __len__(self):
        return 2

    def __getitem__(self, index):
        reads.append(index)
        return 0


series = pd.Series(Values(), copy=False)

# I changed only the copy. Why did the original change?

import copy

order = {"table": 4, "dishes": ["soup"]}
draft = order.copy()
draft["table"] = 9
draft["dishes"].append("cake")
print(order)  # {'table': 4, 'dishes': ['soup', 'cake']}

# The copy is a new dict that holds the very same list.
# Fix: copy the whole structure.

separate = copy.deepcopy(order)
separate["dishes"].append("tea")
print(order["dishes"])  # ['soup', 'cake']

# I changed my own options. Why does everyone get nine retries now?

from functools import lru_cache


@lru_cache
def defaults():
    return {"retries": 1}


options = defaults()
options["retries"] = 9
print(defaults())  # {'retries': 9}

# The cache keeps the dict itself, and hands that same dict to every caller.
# Fix: copy the result before you change it.

defaults.cache_clear()
mine = dict(defaults())
mine["retries"] = 9
print(defaults())  # {'retries': 1}

import collections
import functools
import heapq

PRICES = {"fig": 3, "pear": 2}
QUEUE = [5]
RANKING = [3, 1, 2]
TAGS = {"new"}
PLUGINS = {}
HOOKS = collections.defaultdict(list)
rates = {"tax": 1}
currency = "EUR"
user = None
_settings = None


class Basket:
    coupons = []
    made = 0

    def __init__(self, items=[]):
        self.items = items

    def add(self, item):
        self.items.append(item)  #> shop.Basket.__init__.__defaults__[0][0] added; shared-default

    def redeem(self, coupon):
        self.coupons.append(coupon)  #> shop.Basket.coupons[0] added; class-shared


def make_counter():
    seen = []

    def count(value):
        seen.append(value)  #> shop.count*[0] added

    return count


count = make_counter()


def discount(name):
    PRICES[name] = 1  #> shop.PRICES['fig'] changed


def enqueue(number):
    heapq.heappush(QUEUE, number)  #> shop.QUEUE[1] added


def log_in(name):
    global user
    user = name  #> shop.user changed


def register(name, plugin):
    if name not in PLUGINS:
        PLUGINS[name] = plugin  #> shop.PLUGINS['tax'] added
    return PLUGINS[name]


@functools.lru_cache
def defaults(profile):
    return {"retries": 1}


def settings():
    global _settings
    if _settings is None:
        _settings = {"debug": False}
    return _settings

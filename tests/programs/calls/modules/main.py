#: strict
import importlib

from shop import orders


def main():
    counters = importlib.import_module("shop.counters")
    counters.bump(1)
    order = orders.Order()
    order.add("tea")
    orders.cheapest([2, 1])
    first = orders.new_settings()
    first["extras"].append("gift")


main()

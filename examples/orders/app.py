from shop import discount, new_order

DEFAULTS = {"currency": "EUR", "tags": []}


def main():
    first = new_order(DEFAULTS, 1)
    second = new_order(DEFAULTS, 2)
    discount(first)
    print("the second order has the tags", second["tags"])


if __name__ == "__main__":
    main()

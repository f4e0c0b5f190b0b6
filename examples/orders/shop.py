def new_order(defaults, number):
    order = dict(defaults)
    order["number"] = number
    return order


def discount(order):
    tags = order["tags"]
    tags.append("discount")

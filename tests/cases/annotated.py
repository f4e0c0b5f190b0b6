import functools
import typing


class Cart:
    items: typing.List[str]  # noqa: UP006
    owner: "Cart"

    def add(self, item: str, *more: int, deep: bool = False) -> None:
        pass


def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments: object):
        return function(*arguments)

    return wrapper


@logged
def total(cart: Cart) -> int:
    return 0


print(Cart.__annotations__, Cart.add.__annotations__, total.__annotations__)

from typing import Generic, Protocol, TypeVar
T = TypeVar("T")
class Sized(Protocol):
    def size(self) -> int: ...
class Shelf(Generic[T]):
    def __init__(self) -> None:
        self.items: list[T] = []
    def put(self, item: T) -> None:
        self.items.append(item)
class Books(Shelf[str]):
    pass
books: Books = Books()
books.put("atlas")  #> seen books.items
print(books.put("map"), books.items, isinstance(books, Shelf))

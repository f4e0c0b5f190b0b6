# Two tickets were sold. Why does the class count none?


class Ticket:
    sold = 0

    def __init__(self):
        self.sold += 1


first, second = Ticket(), Ticket()
print(Ticket.sold, first.sold, second.sold)  # 0 1 1

# self.sold += 1 reads the class's 0, but a write always goes to the instance.
# Fix: name the class when you mean the class.


class CountedTicket:
    sold = 0

    def __init__(self):
        CountedTicket.sold += 1


third, fourth = CountedTicket(), CountedTicket()
print(CountedTicket.sold)  # 2

# Why does my wrapper see the new entry but not the new balance?


class Account:
    def __init__(self):
        self.balance = 0
        self.entries = []

    def pay_in(self, amount):
        self.balance += amount
        self.entries.append(amount)


class Wrapper:
    def __init__(self, target):
        self.__dict__.update(target.__dict__)


account = Account()
wrapper = Wrapper(account)
account.pay_in(5)
print(wrapper.balance, wrapper.entries)  # 0 [5]

# Copying __dict__ copies the references once. The list was then changed in
# place, but balance was bound to another number.
# Fix: keep the target, and ask it each time.


class Proxy:
    def __init__(self, target):
        self.target = target

    def __getattr__(self, name):
        return getattr(self.target, name)


proxy = Proxy(account)
account.pay_in(2)
print(proxy.balance, proxy.entries)  # 7 [5, 2]

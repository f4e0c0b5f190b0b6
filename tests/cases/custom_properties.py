class logged(property):
    def __get__(self, obj, owner=None):
        if obj is not None:
            self.reads.append(obj)
        return super().__get__(obj, owner)
class Account:
    __slots__ = ("_cents",)
    def __new__(cls):
        self = super().__new__(cls)
        self._cents = 5
        return self
    @logged
    def cents(self):
        "In cents."
        return self._cents
    @classmethod
    def make(cls):
        return cls()
    def __class_getitem__(cls, key):
        return key
vars(Account)["cents"].reads = reads = []
account = Account.make()
account.cents  #> result 5; seen reads
print(Account.make().cents, len(reads), Account[3], hasattr(account, "__dict__"))

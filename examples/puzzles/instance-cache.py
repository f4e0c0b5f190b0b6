# Asking for the same channel again gives the same object. Why is it empty?


class Channel:
    cache = {}

    def __new__(cls, name):
        if name not in cls.cache:
            cls.cache[name] = super().__new__(cls)
        return cls.cache[name]

    def __init__(self, name):
        self.messages = []


news = Channel("news")
news.messages.append("hello")
again = Channel("news")
print(again is news, news.messages)  # True []

# Python runs __init__ on whatever instance __new__ returns, even an old one.
# Fix: set the instance up where it is made.


class KeptChannel:
    cache = {}

    def __new__(cls, name):
        if name not in cls.cache:
            cls.cache[name] = super().__new__(cls)
            cls.cache[name].messages = []
        return cls.cache[name]


sport = KeptChannel("sport")
sport.messages.append("goal")
print(KeptChannel("sport").messages)  # ['goal']

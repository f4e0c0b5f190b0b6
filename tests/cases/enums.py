import enum
import re
class Suit(enum.Enum):
    HEART = 1
    SPADE = 2
    ALIAS = 1
    def other(self):
        return Suit(3 - self.value)
class Access(enum.IntFlag):
    READ = 1
    WRITE = 2
class Bag(enum.Enum):
    ITEMS = []
Level = enum.Enum("Level", "LOW HIGH")
hand = [Suit.HEART, Level.HIGH, re.IGNORECASE]
hand[0].other()  #> result <Suit.SPADE: 2>
both = Access.READ | Access.WRITE
Bag.ITEMS.value.append(1)  #> seen Bag.ITEMS._value_
Suit.SPADE.note = "dark"  #> seen Suit.SPADE
print(hand[0] is Suit.ALIAS, int(both), hand[1] is Level(2), hand[2] is re.I, hand[0].other().note)

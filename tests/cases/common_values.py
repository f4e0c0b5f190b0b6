import datetime
import decimal
import fractions
import pathlib
import re
import uuid
class Day(datetime.date):
    pass
datetime.datetime(2024, 2, 29, 12, tzinfo=datetime.timezone.utc)  #> result datetime.datetime(2024, 2, 29, 12, 0, tzinfo=datetime.timezone.utc)
decimal.Decimal("1.50")  #> result Decimal('1.50')
range(1, 9, 2), slice(None, 2), ...  #> result (range(1, 9, 2), slice(None, 2, None), Ellipsis)
{"k": [1]}.items()  #> result dict_items([('k', [1])])
KeyError("k", 2)  #> result KeyError('k', 2)
1e400, 2j, b"\x00", frozenset()  #> result (inf, 2j, b'\x00', frozenset())
values = [datetime.timedelta(-1), fractions.Fraction(-1, 3), pathlib.PurePosixPath("a/b"), uuid.UUID(int=5)]
values += [re.compile("a+", re.I | re.M), Day(2020, 1, 2), OSError(2, "gone"), object, len, str.upper]  #> seen values
str(values[2])  #> result 'a/b'
values[5].note = "leap"  #> seen values[5]
print(values, values[5].note, values[6].errno)

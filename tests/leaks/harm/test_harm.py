PRICES = {"fig": 3}
VISITS = []
_rate_cache = {}


def rate(name, value):
    return _rate_cache.setdefault(name, value * 1)


def test_visit():
    VISITS.append(1)


def test_sale():
    PRICES["fig"] = 1


def test_total():
    assert PRICES["fig"] == 3


def test_always_fails():
    raise AssertionError


def test_low_rate():
    assert rate("tax", 1) == 1


def test_high_rate():
    assert rate("tax", 2) == 2

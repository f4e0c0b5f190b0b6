import os
import sys
import threading
import unittest

import pytest
import shop
from shop import PRICES


@pytest.fixture(scope="module")
def stock():
    return {"fig": 10}


def test_entry():
    shop.discount("fig")


def test_removal_through_an_imported_name():
    del PRICES["pear"]  #> shop.PRICES['pear'] removed


def test_global():
    shop.currency = "GBP"  #> shop.currency changed


def test_global_that_was_none():
    shop.log_in("ada")


def test_changed_copy():
    shop.rates = dict(shop.rates)  #> shop.rates changed
    shop.rates["tax"] = 2


def test_default():
    shop.Basket().add("fig")


def test_class_attribute():
    shop.Basket([]).redeem("half")


def test_class_number():
    shop.Basket.made += 1  #> shop.Basket.made changed


def test_closure():
    shop.count(7)


def test_built_in_function():
    shop.enqueue(9)


def test_order():
    shop.RANKING.sort()  #> shop.RANKING reordered


def test_thread():
    def add():
        shop.TAGS.add("sale")  #> shop.TAGS added

    thread = threading.Thread(target=add)
    thread.start()
    thread.join()


def test_registration():
    shop.register("tax", len)


def test_default_dict():
    shop.HOOKS["after"].append(1)  #> shop.HOOKS['after'] added


def test_fills_the_cache():
    shop.defaults("slow")


def test_changes_what_is_cached():
    shop.defaults("slow")["retries"] = 5  #> shop.defaults('slow')['retries'] changed


def test_fills_and_changes():
    options = shop.defaults("fast")
    options["retries"] = 0  #> shop.defaults('fast')['retries'] changed


def test_initialises_and_changes():
    settings = shop.settings()
    settings["debug"] = True  #> shop._settings['debug'] changed


def test_imports_and_changes():
    import late

    late.LIMITS["daily"] = 0  #> late.LIMITS['daily'] changed


def test_fixture_value(stock):
    stock["fig"] -= 1  #> fixture_stock['fig'] changed


def test_environment():
    os.environ["SHOP_MODE"] = "test"  #> os.environ['SHOP_MODE'] added
    os.environ["SHOP_PORT"] = "1"  #> os.environ['SHOP_PORT'] added


def test_import_path():
    sys.path.insert(0, "plugins")  #> sys.path[0] added


def test_folder(tmp_path):
    os.chdir(tmp_path)  #> os.getcwd() changed


class TestInTheStyleOfUnittest(unittest.TestCase):
    seen = {}

    def test_method(self):
        self.seen["x"] = 1  #> test_planted.TestInTheStyleOfUnittest.seen['x'] added


@pytest.fixture(scope="class")
def no_plums():
    shop.PRICES["plum"] = 0  #> shop.PRICES['plum'] added


class TestAWiderFixture:
    def test_uses_it(self, no_plums):
        pass

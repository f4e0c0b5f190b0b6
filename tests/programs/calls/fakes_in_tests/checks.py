import unittest


class FakeMailer:
    outbox = []

    def send(self, text):
        self.outbox.append(text)  #> note class-shared; quiet

    def reset(self):
        self.outbox.clear()


class Basket:
    goods = []

    def add(self, good):
        self.goods.append(good)  #> finding class-shared


class GiftBasket(Basket):
    pass


class Team:
    members = set()

    def join(self, name):
        self.members.add(name)  #> finding class-shared


class Handler:
    requests = []

    def __init__(self, path):
        self.requests.append(path)  #> note class-shared; quiet


def spy_class():
    heard = []

    class Spy:
        log = heard

        def hear(self, text):
            heard.append(text)  #> note class-shared; quiet

    return Spy


class Checks(unittest.TestCase):
    def test_a_fake_that_is_reset(self):
        mailer = FakeMailer()
        mailer.send("one")
        mailer.send("two")
        mailer.reset()

    def test_b_the_fake_again(self):
        mailer = FakeMailer()
        mailer.send("three")
        mailer.reset()

    def test_c_goods_are_left(self):
        basket = Basket()
        basket.add("pear")

    def test_d_the_next_basket_has_them(self):
        basket = GiftBasket()
        self.assertEqual(basket.goods, ["pear"])

    def test_e_two_at_once(self):
        red, blue = Team(), Team()
        red.join("Ada")
        self.assertEqual(blue.members, {"Ada"})

    def test_f_spies_with_one_log(self):
        spy = spy_class()
        first, second = spy(), spy()
        first.hear("a")
        second.hear("b")
        self.assertEqual(spy.log, ["a", "b"])

    def test_g_a_log_that_the_test_puts_on_the_class(self):
        Handler.requests = []
        Handler("/a")
        Handler("/b")
        self.assertEqual(Handler.requests, ["/a", "/b"])

# Why can I not set the nickname to None?


def update(user, nickname=None):
    if nickname is not None:
        user["nickname"] = nickname


user = {"nickname": "Al"}
update(user, nickname=None)
print(user)  # {'nickname': 'Al'}

# None has two jobs here: "not given", and a real value.
# Fix: let an object that no caller has stand for "not given".

NOT_GIVEN = object()


def update_exactly(user, nickname=NOT_GIVEN):
    if nickname is not NOT_GIVEN:
        user["nickname"] = nickname


update_exactly(user, nickname=None)
print(user)  # {'nickname': None}

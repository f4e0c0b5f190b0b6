class Commands(dict):
    pass


class Command:
    known = Commands()

    def __init__(self, function):
        self.known[function.__name__] = function  #> note class-shared; quiet


@Command
def hello():
    pass

class Settings:
    depth = 0

    def __init__(self):
        self.limits = {}
        self.parent = self

    def set_depth(self, depth):
        self.limit = depth

    digits = property(lambda self: self.limit, set_depth)


current = Settings()
current.depth = 1  #> note shadowed-class-attribute; quiet


class Number:
    settings = current

    def limit(self):
        return self.settings.limit


ONE = Number()

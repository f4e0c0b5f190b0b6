class Refused(Exception):
    def __init__(self, reasons):
        super().__init__("refused")
        self.reasons = reasons
reasons = []
error = Refused(reasons)
def fail():
    reasons.append("late")
    raise error
fail()  #> raises Refused; seen reasons | error.reasons
error.code = 4  #> seen error
def forever(n):
    return forever(n + 1)
forever(0)  #> raises RecursionError
missing  #> raises NameError
class Mute(Exception):
    def __str__(self):
        raise ValueError
raise Mute  #> raises Mute
print(repr(error), error.reasons, error.code)

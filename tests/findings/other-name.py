import functools
class Team:
    pass
def start():
    return "started"
Team.begin = start  #> note other-name; says `Team.begin` is the function that was defined as `start`
launch = start  #> note other-name
def logged(function):
    def wrapper():
        return function()
    return wrapper
@logged
def stop(): pass  #> note other-name; says `functools.wraps`
class Money:
    def __add__(self, other): return self
    __radd__ = __add__  #> note other-name
# Near misses.
Team.start = start  #> silent
double = lambda x: 2 * x  #> silent
size = len  #> silent
handlers = {"go": start}  #> silent
def wrapped(function):
    return functools.wraps(function)(lambda: function())
@wrapped
def pause(): pass  #> silent
for action in [start]:
    action()  #> silent
class Button:
    def __init__(self, action):
        self.action = action
button = Button(start)  #> silent

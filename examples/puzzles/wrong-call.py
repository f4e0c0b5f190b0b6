# I passed no argument. Why does Python say that one was given?


class Lamp:
    def switch_on():
        return "on"


lamp = Lamp()
print(lamp.switch_on())  # raises TypeError

# lamp.switch_on() means Lamp.switch_on(lamp). The instance is the first argument.
# Fix: give the method a parameter for it.


class WorkingLamp:
    def switch_on(self):
        return "on"


print(WorkingLamp().switch_on())  # on

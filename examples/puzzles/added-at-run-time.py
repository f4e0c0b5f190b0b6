# Why does the method that I added get no self?

from types import MethodType


class Robot:
    name = "Rob"


def greet(self=None):
    return f"I am {self.name}" if self else "I am nobody"


robot = Robot()
robot.greet = greet
print(robot.greet())  # I am nobody

# Functions and properties are bound only when they are found on the class.
# Fix: bind it yourself for one instance, or add it to the class for all.

robot.greet = MethodType(greet, robot)
print(robot.greet())  # I am Rob
Robot.greeting = property(greet)
print(robot.greeting)  # I am Rob

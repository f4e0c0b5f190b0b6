# The setter refuses negative marks. How did one get in?


class Student:
    def __init__(self):
        self._marks = [7]

    @property
    def marks(self):
        return self._marks

    @marks.setter
    def marks(self, marks):
        if min(marks) < 0:
            raise ValueError("a mark cannot be negative")
        self._marks = list(marks)


student = Student()
student.marks.append(-1)
print(student.marks)  # [7, -1]

# append runs the getter, then changes the list that it returned. Only
# `student.marks = ...` runs the setter.
# Fix: assign a new value, and have the getter return a tuple to enforce it.

other = Student()
try:
    other.marks = [*other.marks, -1]
except ValueError as error:
    refused = str(error)
print(refused)  # a mark cannot be negative

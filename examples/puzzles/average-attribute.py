# How do I average one attribute over a list of objects?


class Pupil:
    def __init__(self, mark, age):
        self.mark, self.age = mark, age


pupils = [Pupil(60, 11), Pupil(80, 12)]
print(sum(pupils.mark) / len(pupils))  # raises AttributeError

# The list has no mark. Each of its elements has one.
# Fix: go through the elements. getattr lets the caller choose the attribute.


def average(objects, name):
    return sum(getattr(each, name) for each in objects) / len(objects)


print(sum(pupil.mark for pupil in pupils) / len(pupils))  # 70.0
print(average(pupils, "age"))  # 11.5

# Why does the cat know the dog's trick?


class Pet:
    tricks = []

    def learn(self, trick):
        self.tricks.append(trick)


dog, cat = Pet(), Pet()
dog.learn("fetch")
print(cat.tricks)  # ['fetch']

# The list is stored on the class. self.tricks finds it there for every pet.
# Fix: give each instance its own list in __init__.


class OwnPet:
    def __init__(self):
        self.tricks = []

    def learn(self, trick):
        self.tricks.append(trick)


parrot, fish = OwnPet(), OwnPet()
parrot.learn("talk")
print(fish.tricks)  # []

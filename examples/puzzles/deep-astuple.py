# I unpacked the team and added a member. Why is the team the same?

from dataclasses import astuple, dataclass, fields


@dataclass
class Team:
    name: str
    members: list


team = Team("red", ["Ann"])
name, members = astuple(team)
members.append("Bo")
print(team.members)  # ['Ann']

# astuple copies all the way down, so members is a new list.
# Fix: read the fields yourself to get the objects that the team holds.

name, members = (getattr(team, field.name) for field in fields(team))
members.append("Bo")
print(team.members)  # ['Ann', 'Bo']

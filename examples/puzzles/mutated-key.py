# The seat is in the dict. Why can the dict not find it?

from dataclasses import dataclass, replace


@dataclass(unsafe_hash=True)
class Seat:
    row: int


seat = Seat(1)
taken = {seat: "Ann"}
seat.row = 2
print(seat in taken, seat in list(taken))  # False True

# The dict filed the seat under the hash that it had then, and now looks elsewhere.
# Fix: freeze the key, and move the entry to a new one.


@dataclass(frozen=True)
class FixedSeat:
    row: int


old = FixedSeat(1)
booked = {old: "Ann"}
booked[replace(old, row=2)] = booked.pop(old)
print(booked[FixedSeat(2)])  # Ann

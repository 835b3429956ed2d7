"""Which pickups a plan shares with an earlier one, and the price of those that it does not."""

from collections import Counter, defaultdict
from typing import NamedTuple

from rmtp.model.plan import Plan


class Pickup(NamedTuple):
    truck: str
    turn: int
    """How many rounds the truck has made before."""


def pickups(plan: Plan) -> dict[str, dict[Pickup, int]]:
    """For each farm, where its milk is loaded, with that round's number. It needs no day."""
    found: dict[str, dict[Pickup, int]] = defaultdict(dict)
    turns = Counter[str]()
    for number, round_ in sorted(enumerate(plan.rounds, 1), key=lambda pair: pair[1].depart):
        for stop in round_.stops:
            if any(stop.load):
                found[stop.farm][Pickup(round_.truck, turns[round_.truck])] = number
        turns[round_.truck] += 1
    return dict(found)


class Familiarity:
    """A *move* is a pickup at one of `usual`'s farms by another truck, or in another turn."""

    def __init__(self, usual: Plan, price: float) -> None:
        self.usual, self.price = pickups(usual), price

    def moves(self, plan: Plan) -> int:
        known = ((farm, now) for farm, now in pickups(plan).items() if farm in self.usual)
        return sum(len(now.keys() - self.usual[farm].keys()) for farm, now in known)

    def surcharge(self, plan: Plan) -> float:
        return self.price * self.moves(plan)

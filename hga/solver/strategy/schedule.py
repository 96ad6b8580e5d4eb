"""How large each population is, and how much time goes to kicks."""

from dataclasses import asdict, dataclass
from enum import Enum, auto

from ...config.schema import Settings
from ...core import limits
from ..running.checkpoint import State
from ..settings.policy import Policy

_FIRST = 30  # tours; more are likelier to end at the optimum, and end later
_LEAST_FIRST = 8
_NODES_PER_TOUR = 6  # on small instances, EAX with LK needs no more to begin with
_GROWTH = 4 / 3  # many moderate populations reach a goal sooner than a few large ones
_GROWTH_WITHOUT_BUDGET = 1.75  # faster, so that a run which finds no agreement still ends soon
_WORTH_WAITING = 3  # time for so many times the next size is better spent on several
_BEATS_KICKS = 8  # tours; in the time that fewer would need, kicks gain more
PILOT = 4
"""The smallest automatic population, on which operators of unknown cost are timed."""
_EARLY_SHARE = 0.25  # of the time after regions, for a good tour soon and to learn what one costs
_LEAST_EARLY = 20  # tours; fewer would add little to what the regions have found
_MOST_EARLY = 60
_LARGEST = 2430  # tours; larger populations gain little for their time
_LARGEST_WITHOUT_BUDGET = 270
_AUTO_BYTES = 768 * 2**20  # of tours, so that a run with all else stays near a gigabyte
_BYTES_PER_NODE = 16  # an order and its inverse, for a parent and for a child
_SAFETY = 0.85  # of the time left is planned; a population that is cut off loses more than that
_KICKS_FROM = 4  # populations; before that, kicks gain only what the next population would
_AFTER_GAIN = 4.0  # `kick_share` is multiplied by one of these two: it rises fast, and fades slowly
_AFTER_NONE = 0.6
_MOST_KICK_SHARE = 4.0
_CLOSING_SHARE = 0.04  # of the limit; between many clusters, kicks mend faults that EAX has left

DESCENTS_PER_TOUR = {"none": 3.0, "offspring": 3.0, "trials": 10.0}
"""By `refine`: about what a tour costs until EAX and LK make it converge, in first descents."""


class Ending(Enum):
    """How a run ends, when no further population is to come."""

    AT_ONCE = auto()
    WITH_KICKS = auto()  # for the rest of its budget


@dataclass
class Schedule:
    """What earlier populations have shown. It is stored in checkpoints."""

    rounds: int = 0
    size: int = 0  # of the latest population
    seconds_per_tour: float = 0.0
    agreeing: int = 0  # populations that ended at the best cost of any, by their own efforts
    best_cost: int | None = None
    kick_share: float = 0.25  # of the latest population's time
    closing_share: float = 0.0  # of the time limit, which populations leave to kicks
    follows_regions: bool = False
    began: float = 0.0  # when the latest population was started

    def next_size(
        self, settings: Settings, policy: Policy, nodes: int, time_left: float, fewest: int = 2
    ) -> int | Ending:
        """Return the size of the next population, or how the run should end instead."""
        stop = settings.stop
        may_kick = policy.closing_kicks
        needed = settings.stop.needed_agreement
        has_agreement = needed is not None and self.agreeing >= needed
        if has_agreement or (self.rounds and not policy.restarts):
            return Ending.AT_ONCE
        fitting = _SAFETY * time_left / max(self.seconds_per_tour, 1e-9)
        if settings.population != "auto":
            if self.rounds and may_kick and fitting < settings.population / 2:
                return Ending.WITH_KICKS
            return settings.population
        room = _AUTO_BYTES // settings.island_count
        largest = min(_LARGEST, max(room // (_BYTES_PER_NODE * nodes), _BEATS_KICKS))
        if not stop.has_budget:
            largest = min(largest, _LARGEST_WITHOUT_BUDGET)
            if self.rounds and self.size >= largest:
                return Ending.AT_ONCE
        first = min(max(nodes // _NODES_PER_TOUR, _LEAST_FIRST), _FIRST)
        first = _FIRST if settings.names_more_than_a_step else first
        growth = _GROWTH if stop.has_budget else _GROWTH_WITHOUT_BUDGET
        size = min(max(round(self.size * growth), first), largest)
        if self.follows_regions:  # so large a tour is never optimal by luck, and only size counts
            early = int(min(max(_EARLY_SHARE * fitting, _LEAST_EARLY), _MOST_EARLY))
            size = largest if self.rounds else min(early, largest)
        if fitting < size * _WORTH_WAITING:
            size = min(int(fitting), largest)
        # After a small population, kicks gain more than a still smaller one would.
        if may_kick and size < max(_BEATS_KICKS, min(self.size / 2, _FIRST)):
            return Ending.WITH_KICKS
        return max(size, PILOT, fewest)

    def follow_regions(self, policy: Policy) -> None:
        self.follows_regions = True
        self.closing_share = _CLOSING_SHARE if policy.own_search else 0.0

    @property
    def starts_tried(self) -> int:
        """How many populations have tried a way to start. The early one after regions is none."""
        return self.rounds - self.follows_regions

    def expect(self, seconds_per_tour: float) -> None:
        self.seconds_per_tour = seconds_per_tour

    def begin(self, now: float) -> None:
        self.began = now

    def choose(self, size: int) -> None:
        self.size = size

    def note_round(self, cost: int, now: float) -> None:
        self.rounds += 1
        self.seconds_per_tour = (now - self.began) / self.size
        self.note_best(cost)
        if cost == self.best_cost:
            self.agreeing += 1

    def note_best(self, cost: int) -> None:
        """Take note of a cost. A new best voids the agreement of earlier populations."""
        if self.best_cost is None or cost < self.best_cost:
            self.best_cost = cost
            self.agreeing = 0

    def forget_agreement(self) -> None:
        self.agreeing = 0

    def is_kicks_turn(self) -> bool:
        """Give kicks a turn before every other population, once there have been a few."""
        return self.rounds >= _KICKS_FROM and self.rounds % 2 == 0

    def kick_seconds(self) -> float:
        return self.kick_share * (self.size * self.seconds_per_tour)

    def note_kicks(self, has_gained: bool) -> None:
        factor = _AFTER_GAIN if has_gained else _AFTER_NONE
        self.kick_share = min(self.kick_share * factor, _MOST_KICK_SHARE)

    def snapshot(self) -> State:
        fields = asdict(self)
        began = fields.pop("began")
        return State(values={"began": began, "schedule": fields})

    @classmethod
    def restored(cls, state: State) -> "Schedule":
        return cls(**state.values["schedule"], began=state.values["began"])


def check_memory(population: int, nodes: int) -> None:
    what = f"bytes, for a population of {population:,},"
    limits.check(population * nodes * _BYTES_PER_NODE, limits.POPULATION_BYTES, what)

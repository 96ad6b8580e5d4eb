"""Populations of growing size, each evolved by the plain GA until it converges.

After each, the best tours of all so far are evolved together, which joins their good parts.
"""

import math
from operator import attrgetter

from ...core.workers import Halt
from ...evolution.individual import Individual, Population
from ...evolution.loop import Evolution, evolve
from ..running.checkpoint import State
from ..running.run import Run
from .calibration import Calibration
from .donors import draw_on, has_given_enough
from .elites import Elites
from .list_supply import ListSupply
from .pacing import Pace, least_pressure
from .polish import polish, take_better_parts
from .populations import OneOrIslands, Populations, islands_of
from .records import next_generation_of
from .schedule import PILOT, Ending, Schedule
from .starts import Starts

_BUILT_AT_ONCE = 4  # tours for each thread, between two gains of a leader


class Restarts:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.schedule = Schedule()
        self.lists = ListSupply(run)
        self.populations = Populations(run, self.lists)
        self.calibration = Calibration(run, self.populations)
        self.elites = Elites(run.settings.island_count)
        self.starts = Starts()

    def solve(self) -> None:
        """Evolve one population after another, until the schedule or the budget ends."""
        state = self.run.resumed
        is_resumed = state is not None and "schedule" in state.values
        evolution = self._restore(state) if state and is_resumed else None
        try:
            if evolution is None:
                self._prepare()
            while evolution := evolution or self._next_population():
                self._evolve(evolution)
                evolution = self._gather_elites(evolution)
        except Halt:
            self.calibration.hand_in_probe()
            raise

    def follow(self, tour: Individual) -> None:
        """Go on from a tour so good that small populations would add nothing to it."""
        self.elites.lead_with(tour)
        self.schedule.follow_regions(self.run.policy)
        self.solve()

    def _prepare(self) -> None:
        """Build the lists, as well as a quick descent shows that the time limit allows."""
        affordable = math.inf
        if self.calibration.needs_probe():
            descent = self.calibration.time_descent()
            self.schedule.expect(descent * self.calibration.descents_per_tour)
            affordable = max(self.run.budget.time_left, 0.0) / descent
        self.lists.build(affordable)

    def _next_population(self) -> OneOrIslands | None:
        run = self.run
        schedule = self.schedule
        if not isinstance(self._next_size(), Ending):
            self._try_kicks()
        schedule.begin(run.budget.seconds)
        tours = Population()
        fewest = self.populations.operators.survival.fewest_tours
        if not schedule.rounds and self.calibration.needs_pilot():
            tours, seconds = self.calibration.pilot(max(PILOT, fewest), self._initial_tours)
            schedule.expect(seconds)
        size = self._next_size(fewest)
        if size is Ending.WITH_KICKS:
            self._close_with_kicks()
        if isinstance(size, Ending):
            return None
        if schedule.rounds:
            run.budget.check()
            self.starts.choose(schedule.starts_tried)
            self.lists.renew(self.starts.latest.reduced)
        schedule.choose(size)
        if run.budget.generations:
            run.history.count_restart()
        with run.phase("first population", f"building {self._title()}"):
            wanted = size * run.settings.island_count
            tours = tours + self._initial_tours(len(tours), wanted)
            if len(tours) < wanted:  # the evaluations have run out
                run.budget.check()
            return self.populations.start(tours, self._has_leader)

    @property
    def _has_leader(self) -> bool:
        """Whether the next population includes the best tour so far."""
        is_first = not self.schedule.rounds
        return bool(self.elites.tours) and (is_first or self.schedule.follows_regions)

    def _next_size(self, fewest: int = 2) -> int | Ending:
        run = self.run
        return self.schedule.next_size(
            run.settings,
            run.policy,
            nodes=run.graph.size,
            time_left=self._time_left(),
            fewest=fewest,
        )

    def _time_left(self) -> float:
        """Return the seconds that are left for the present population, or the next."""
        budget = self.run.budget
        share = 0 if self.elites.are_mating else self.schedule.closing_share
        return budget.time_left - share * (budget.stop.time_limit or 0)

    def _initial_tours(self, first: int, end: int) -> Population:
        if self._has_leader and self.run.policy.own_search:
            tours = self._behind_leader(range(first + 1, end))
        else:
            tours = self._build(self._reused_tours(), range(first, end))
        self.calibration.drop_probe()
        return tours

    def _reused_tours(self) -> Population:
        if self._has_leader:
            return self.elites.tours[:1]
        return [] if self.schedule.rounds else sorted(self.run.start_tours, key=attrgetter("cost"))

    def _build(self, reused: Population, places: range) -> Population:
        outlined = self.starts.latest.outlined
        return self.populations.initial_tours(self.schedule.rounds, reused, places, outlined)

    def _behind_leader(self, places: range) -> Population:
        """Return the best tour and new ones. It takes their better parts as they are built."""
        tours = Population()
        batch = _BUILT_AT_ONCE * self.lists.searcher.workers.threads
        for done in range(0, len(places), batch):
            tours += self._build([], places[done : done + batch])
            take_better_parts(self.run, self.lists.searcher, self.run.best.individual, tours[done:])
        return [self.run.best.individual.copy(), *tours]

    def _evolve(self, evolution: OneOrIslands) -> None:
        def record() -> None:
            self.populations.record(evolution, title, are_elites=self.elites.are_mating)
            if donating:
                draw_on(self.run, self.elites, donating)
            if self.run.checkpoints.path and self.populations.ends_a_round(evolution):
                self._offer_checkpoint(evolution)

        def ends_early() -> bool:
            is_late = self.schedule.closing_share > 0 and self._time_left() <= 0
            has_served = donating is not None and self._has_served(donating)
            return self.populations.must_merge(evolution) or is_late or has_served

        donating = self._donating(evolution)
        title = self._title()
        pace = Pace(evolution.entropy, self._time_left)
        least = least_pressure(self.run.graph.size) if self.run.policy.own_search else 1.0
        with self.run.phase("generations", next_generation_of(self.run, title)):
            self._offer_checkpoint(evolution)
            evolve(
                evolution,
                self.run.budget,
                ends_early=ends_early,
                time_pressure=lambda: max(pace.time_pressure(), least),
                record=record,
            )

    def _donating(self, evolution: OneOrIslands) -> Evolution | None:
        """Return the population, if the elites may draw on it. That pays in a long series only."""
        is_wanted = self.run.policy.donors and self.run.budget.is_timed
        is_fresh = not (self.elites.are_mating or self.schedule.follows_regions)
        return evolution if is_wanted and is_fresh and isinstance(evolution, Evolution) else None

    def _has_served(self, donating: Evolution) -> bool:
        """Tell whether a later population should make way for the next, for which there is time."""
        has_time = self._time_left() > self.run.budget.seconds - self.schedule.began
        is_later = self.schedule.rounds > 0
        return has_time and is_later and has_given_enough(donating.convergence.progress)

    def _gather_elites(self, evolution: OneOrIslands) -> OneOrIslands | None:
        """Keep each converged population's best tour; return the elites if they should now mate."""
        bests = [
            min(island.population, key=lambda tour: tour.cost) for island in islands_of(evolution)
        ]
        cost = min(tour.cost for tour in bests)
        if self.elites.tours:  # the best of them may have gained meanwhile
            self.schedule.note_best(self.elites.tours[0].cost)
        if not self.elites.are_mating:
            self.schedule.note_round(cost, self.run.budget.seconds)
            self.starts.note(self.schedule.size, cost)
        self.schedule.note_best(cost)
        if self.run.best.length == math.inf and self.run.settings.stop.has_budget:
            self.schedule.forget_agreement()  # a tour without a missing road may still be found
        if len(self.elites.donors) * self.schedule.seconds_per_tour > self._time_left():
            self.elites.donors = []
        self.elites.add(self.lists.searcher, bests)
        if not self.elites.are_mating:
            return None
        self.run.history.count_restart()
        return self._crossing_of_elites()

    def _crossing_of_elites(self) -> Evolution:
        """Return the elites as a population, together with their donors."""
        elites = self.elites
        evolution = self.populations.whole(elites.tours + elites.donors)
        if elites.donors:
            evolution.convergence.watch_runner_up()
        return evolution

    def _try_kicks(self) -> None:
        """Give kicks a turn, since on a few instances they beat populations."""
        run = self.run
        may_kick = run.policy.own_search and run.policy.population_sizes and run.budget.is_timed
        if not (may_kick and self.schedule.is_kicks_turn()):
            return
        cost_before = run.best.cost
        polish(run, self.lists.searcher, self.schedule.kick_seconds())
        has_gained = run.best.cost < cost_before
        if has_gained:
            self.elites.lead_with(run.best.individual)
            self.schedule.note_best(run.best.individual.cost)
        self.schedule.note_kicks(has_gained)

    def _close_with_kicks(self) -> None:
        self.calibration.hand_in_probe()
        if not self.run.best.exists:
            with self.run.phase("first population"):
                self._initial_tours(0, 1)
        polish(self.run, self.lists.searcher)

    def _title(self) -> str:
        """Return what the progress line calls the present population."""
        if self.elites.are_mating:
            return f"crossing the best {len(self.elites.tours)} tours"
        islands = self.run.settings.islands
        several = f"{islands.count} islands of " if islands else ""
        return f"population {self.schedule.rounds + 1} of {several}{self.schedule.size} tours"

    def _offer_checkpoint(self, evolution: OneOrIslands) -> None:
        if self.run.checkpoints.path:
            state = self.schedule.snapshot() | self.elites.snapshot() | self.lists.snapshot()
            state |= self.starts.snapshot() | self.populations.snapshot(evolution)
            self.run.offer_checkpoint(state)

    def _restore(self, state: State) -> OneOrIslands:
        self.schedule = Schedule.restored(state)
        self.elites.restore(state)
        self.lists.restore(state)
        self.starts.restore(state)
        return self.populations.restored(state, is_whole=self.elites.are_mating)

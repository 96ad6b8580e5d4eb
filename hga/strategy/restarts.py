"""Populations of growing size, each evolved by the plain GA until it converges.

After each, the best tours of all so far are evolved together, which joins their good parts.
"""

import math
from dataclasses import asdict
from statistics import median_low
from typing import Any

from ..candidates.nearest import quick_table
from ..evolution.builders import Boruvka
from ..evolution.first_tours import first_tours
from ..evolution.individual import Individual, Population
from ..evolution.islands import Archipelago
from ..evolution.local_searches import Lk
from ..evolution.loop import Evolution
from ..evolution.survivals import unlike
from ..evolution.toolbox import Toolbox
from ..running.assembly import build_operators
from ..running.checkpoint import State
from ..running.job import Job
from ..running.settings import varies_lists
from ..search.rng import derive
from ..search.searcher import Searcher
from ..search.workers import Halt
from .far_islands import FarIslands
from .feedback import with_feedback
from .polish import polish
from .populations import (
    Evolving,
    deal_out,
    is_nearly_over,
    parts_of,
    progress_of,
    restore_progress,
)
from .records import record_generation
from .schedule import (
    AFTER_REGIONS,
    DESCENTS_PER_TOUR,
    MATINGS_PER_TOUR,
    PILOT,
    Schedule,
    haste,
    is_usual,
)

_ELITES = 8
_KICKS_FROM = 4  # populations; before that, kicks gain only what the next population would
_AFTER_GAIN, _AFTER_NONE, _MOST_KICKS = 4.0, 0.6, 4.0  # for `Schedule.kick_share`
_CLOSING_SHARE = 0.04  # of the limit; between many clusters, kicks mend faults that EAX has left
_ASCENT_PAYS = 30  # if the time limit allows more descents than this
_QUICK_DESCENT = 0.03  # seconds; below this, the costs of first calls spoil a single timing
_PILOT_GENERATIONS = 3
_PILOT_SHARE = 0.02  # of the time left; past it, the generations so far are measure enough


class Restarts:
    def __init__(self, job: Job) -> None:
        self.job, self.run, self.settings = job, job.run, job.settings
        self.toolbox = Toolbox(build_operators(job.settings, job.run.shared), job.run.ledger)
        self.is_free = job.settings.finish == "kicks" and not (
            job.settings.named or job.settings.stop.evaluations
        )
        """Whether the user wants a tour by any means, and is not studying a GA."""
        self.reserve: Population = []  # the probe, until there are first tours
        self.schedule = Schedule()
        self.elites: Population = []
        self.merging = False
        self.islands = job.settings.islands.count if job.settings.islands else 1
        self.far = job.cluster and FarIslands(job, job.cluster, self.toolbox.operators)
        self.was_cut_short = False  # whether islands have been stopped, to merge within the budget
        self.began = 0.0  # when the current population was started

    @property
    def _time_left(self) -> float:
        """For the present population or the next."""
        share = 0.0 if self.merging else self.schedule.closing_share
        return self.run.time_left - share * (self.run.stop.time_limit or 0)

    def follow(self, tour: Individual) -> None:
        """Go on from a tour so good that small populations would add nothing. The first has it."""
        self.elites, self.schedule.size = [tour], AFTER_REGIONS
        self.schedule.closing_share = _CLOSING_SHARE if self.is_free else 0.0
        self.solve(None)

    def solve(self, state: State | None) -> None:
        evolution = self._resume(state) if state else None
        try:
            if evolution is None:
                self._prepare()
            while evolution := evolution or self._next_population():
                self._evolve(evolution)
                evolution = self._gather_elites(evolution)
        except Halt:
            self._use_reserve()
            raise

    def _prepare(self) -> None:
        """Build the lists, as long as a quick descent shows that the time limit allows."""
        job, run, settings = self.job, self.run, self.settings
        affordable = math.inf
        if self.is_free or run.time_left < math.inf:
            with run.phase("candidates"):
                quick = job.searcher(quick_table(job.neighbours))
            with run.phase("first population"):
                descent = self._time_descent(quick)
                if descent < _QUICK_DESCENT and run.time_left < math.inf:
                    descent = min(descent, self._time_descent(quick))
            descents = DESCENTS_PER_TOUR[settings.refine] * self.islands
            self.schedule.seconds_per_tour = descents * descent
            affordable = max(run.time_left, 0.0) / descent
        reduced = settings.potentials != "auto" or affordable > _ASCENT_PAYS
        self.searcher = job.configured_searcher(affordable, reduced)
        self.base_table = self.searcher.table

    def _vary_lists(self) -> None:
        job, settings, schedule = self.job, self.settings, self.schedule
        descent = schedule.seconds_per_tour / DESCENTS_PER_TOUR[settings.refine]
        is_plain = schedule.rounds % 2 and settings.potentials == "auto"
        self.searcher = job.configured_searcher(
            max(self.run.time_left, 0.0) / max(descent, 1e-9),
            not is_plain,
            derive(settings.seed, "lists", schedule.rounds),
        )
        self.base_table = self.searcher.table

    def _time_descent(self, searcher: Searcher) -> float:
        began, seed = self.run.seconds, derive(self.settings.seed, "probe")
        first_tours([seed], Boruvka(), Lk(), self.job.outset(searcher), True, self._take_probe)
        return max(self.run.seconds - began, 1e-6) / searcher.workers.threads

    def _take_probe(self, probe: Population) -> None:
        """It is a fair tour at once. A configured GA gets it only in place of one like it."""
        operators = self.toolbox.operators
        if self.is_free:
            self.run.receive(probe)
        elif operators.initial == Boruvka() and operators.local_search == Lk():
            self.reserve = probe

    def _whole(self, population: Population) -> Evolution:
        seed, stagnation = self.settings.seed, self.settings.stop.stagnation
        return Evolution(self.toolbox, self.searcher, seed, population, stagnation)

    def _evolution(self, population: Population) -> Evolving:
        if self.merging or not self.settings.islands:
            return self._whole(population)
        return deal_out(self.settings, self.toolbox, self.searcher, population)

    def _resume(self, state: State) -> Evolving:
        values = state.values
        self.schedule, self.elites = Schedule(**values["schedule"]), state.tours["elites"]
        self.merging, self.began = values["merging"], values["began"]
        self.was_cut_short = values.get("cut short", False)
        self.base_table = state.tables["base"]
        self.searcher = self.job.resumed_searcher(state)
        evolution = self._evolution(state.tours["population"])
        restore_progress(evolution, values)
        return evolution

    def _offer_checkpoint(self, evolution: Evolving) -> None:
        if self.job.checkpoints.path:
            values: dict[str, Any] = {"merging": self.merging, "began": self.began}
            values |= {"schedule": asdict(self.schedule), **progress_of(evolution)}
            values |= {"reduced": self.searcher.is_reduced, "cut short": self.was_cut_short}
            tours = {"population": evolution.population, "elites": self.elites}
            tables = {"base": self.base_table, "lists": self.searcher.table}
            self.job.checkpoints.offer(self.run, State(values, tours, tables))

    def _try_kicks(self) -> None:
        """On a few instances kicks beat populations. Their time follows their success."""
        run, schedule = self.run, self.schedule
        is_due = schedule.rounds >= _KICKS_FROM and schedule.rounds % 2 == 0
        is_auto = self.is_free and self.settings.population == "auto"
        if not (is_due and is_auto and run.time_left < math.inf):
            return
        before, seconds = run.best.cost, schedule.size * schedule.seconds_per_tour
        polish(self.job, self.searcher, schedule.kick_share * seconds)
        if has_gained := run.best.cost < before:
            self.elites = [run.best, *self.elites[: _ELITES - 1]]
            schedule.note_best(run.best.cost)
        factor = _AFTER_GAIN if has_gained else _AFTER_NONE
        schedule.kick_share = min(schedule.kick_share * factor, _MOST_KICKS)

    def _next_population(self) -> Evolving | None:
        job, run, schedule = self.job, self.run, self.schedule
        if schedule.next_size(job.settings, run.graph.size, self._time_left):
            self._try_kicks()
        fewest, self.began = self.toolbox.operators.survival.fewest_tours, run.seconds
        population = self._pilot(max(PILOT, fewest)) if self._needs_pilot() else []
        size = schedule.next_size(job.settings, run.graph.size, self._time_left, fewest)
        if size == 0:
            self._use_reserve()
            if not len(run.hall):
                with run.phase("first population"):
                    self._first_tours(0, 1)
            polish(job, self.searcher)
        if not size:
            return None
        if schedule.rounds:
            run.check()
            if varies_lists(self.settings):
                self._vary_lists()
        schedule.size = size
        run.restarts += bool(run.generation)
        with run.phase("first population", f"building {self._title()}"):
            population = population + self._first_tours(len(population), size * self.islands)
            if len(population) < size * self.islands:  # the evaluations have run out
                run.check()
            evolution = self._whole(population)
            if self.elites and not schedule.rounds:
                evolution.watch_runner_up()
            if self.settings.feedback:
                self.searcher = with_feedback(self.searcher, self.base_table, evolution.counts)
                evolution.searcher = self.searcher
            return self._evolution(population) if self.settings.islands else evolution

    def _title(self) -> str:
        """What progress calls the present population."""
        if self.merging:
            return f"crossing the best {len(self.elites)} tours"
        islands = f"{self.islands} islands of " if self.settings.islands else ""
        size = f" of {islands}{self.schedule.size} tours" if self.schedule.size else ""
        return f"population {self.schedule.rounds + 1}{size}"

    def _first_tours(self, first: int, end: int) -> Population:
        """Those places of the next population."""
        job, run, rounds = self.job, self.run, self.schedule.rounds
        operators = self.toolbox.operators
        seed = derive(self.settings.seed, "population", rounds)
        given = [] if rounds else self.elites or sorted(job.start_tours, key=lambda tour: tour.cost)
        places = range(first, end)[: run.evaluations_left]
        starts = [given[i].tour if i < len(given) else seed + i for i in places]
        outset = job.outset(self.searcher)
        tours = (self.far and self.far.first_tours(self.searcher, starts)) or first_tours(
            starts, operators.initial, operators.local_search, outset, True, run.receive
        )
        self.reserve = []
        return tours

    def _use_reserve(self) -> None:
        self.run.receive(self.reserve[: self.run.evaluations_left])
        self.reserve = []

    def _needs_pilot(self) -> bool:
        """Whether the time limit must be shared out among operators whose cost is not known."""
        is_due = not self.schedule.rounds and self.settings.population == "auto"
        return is_due and self.run.time_left < math.inf and not is_usual(self.toolbox.operators)

    def _pilot(self, size: int) -> Population:
        """Time a few tours and their first generations. They stay, as part of the population."""
        run, began = self.run, self.run.seconds
        with run.phase("first population"):
            evolution = self._whole(self._first_tours(0, size))
        building, matings = run.seconds - began, list[float]()
        with run.phase("generations"):
            while (
                len(matings) < _PILOT_GENERATIONS and sum(matings) <= _PILOT_SHARE * run.time_left
            ):
                run.check()
                began = run.seconds
                self._advance(evolution)
                matings.append(run.seconds - began)
        run.check()
        seconds = building + MATINGS_PER_TOUR * median_low(matings)
        self.schedule.seconds_per_tour = seconds / size * self.islands
        return evolution.population

    def _evolve(self, evolution: Evolving) -> None:
        run = self.run
        first_entropy = entropy = evolution.entropy()
        time_given, hurry = max(self._time_left, 1e-9), 1.0
        with run.phase("generations"):
            while True:
                self._offer_checkpoint(evolution)
                if evolution.has_converged():
                    return
                run.check()
                if isinstance(evolution, Archipelago) and self._must_merge(evolution):
                    return
                if self.schedule.closing_share and self._time_left <= 0:
                    return
                if time_given < math.inf and first_entropy > 0:
                    hurry = haste(1 - self._time_left / time_given, entropy / first_entropy)
                entropy = self._advance(evolution, hurry)

    def _must_merge(self, archipelago: Archipelago) -> bool:
        is_due = not self.was_cut_short and archipelago.age > 0 and is_nearly_over(self.run)
        self.was_cut_short |= is_due
        return is_due

    def _advance(self, evolution: Evolving, hurry: float = 1.0) -> float:
        """Run and record one generation, or on a cluster several; return the entropy after it."""
        run, operators = self.run, self.toolbox.operators
        run.activity = f"{self._title()}, generation {run.generation + 1}"
        far = self.far
        if not (far and isinstance(evolution, Archipelago) and far.advance(evolution, hurry)):
            evolution.advance(run.generation + 1, hurry, run.evaluations_left, run.receive)
        censuses = [part.census() for part in parts_of(evolution)]
        return record_generation(run, operators, censuses, evolution.population)

    def _gather_elites(self, evolution: Evolving) -> Evolving | None:
        """Keep each converged population's best tour; return the elites if they should now mate."""
        bests = [min(part.population, key=lambda tour: tour.cost) for part in parts_of(evolution)]
        best = min(bests, key=lambda tour: tour.cost)
        if not self.merging:
            self.schedule.note_round(best.cost, self.run.seconds - self.began)
        self.schedule.note_best(best.cost)
        new = unlike(self.searcher, bests, self.elites)
        ranked = sorted([*self.elites, *new], key=lambda tour: tour.cost)
        self.elites = ranked[: max(_ELITES, self.islands)]
        self.merging = not self.merging and bool(new) and len(self.elites) > 1
        if not self.merging:
            return None
        self.run.restarts += 1
        return self._evolution(list(self.elites))

from unittest.mock import patch

import numpy as np
import pytest
from helpers import instances, is_sound, parents, ring_edges, searcher_for, seeds
from hypothesis import given

import hga
from hga.evolution.generation import Generation
from hga.graph.costs import tour_cost
from hga.solver.running.run import Run
from hga.solver.strategy.donors import most_unlike, visit
from hga.solver.strategy.elites import Elites


@given(instances(11, 60), seeds)
def test_each_donor_is_the_furthest_from_the_best_tour_and_the_donors_before(instance, seed):
    searcher = searcher_for(instance)
    population = parents(searcher, seed, count=8)
    taken = [min(population, key=lambda tour: tour.cost)]

    def distance(tour):
        edges = ring_edges(tour.tour[0])
        return min(len(edges - ring_edges(other.tour[0])) for other in taken)

    for donor in most_unlike(searcher, population, 5):
        assert distance(donor) == max(map(distance, population)) > 0
        taken.append(donor)
    assert len(taken) == 1 + 5 or max(map(distance, population)) == 0


@given(instances(40, 120), seeds)
def test_a_visit_leaves_a_tour_of_the_stated_cost_and_changes_no_member(instance, seed):
    searcher = searcher_for(instance)
    tours = parents(searcher, 2 * seed + 1, count=6)
    before = [tour.tour.copy() for tour in tours]
    leader = visit(Generation(searcher, seed), tours[0], tours[1:])
    assert is_sound(searcher, leader.tour)
    assert tours[0].cost >= leader.cost == tour_cost(searcher.graph.costs, leader.tour[0])
    assert np.array_equal(before, [tour.tour for tour in tours])


def test_the_best_tour_gains_from_a_population_that_is_still_far_behind():
    result = hga.solve("uniform:3000", generations=90, time_limit=1000)
    (first, *_), later = (
        sorted(row["min"] for row in result.logbook if row["population"] == size)
        for size in (30, 40)
    )
    assert result.length < first < min(later)


def test_new_donors_start_a_crossing_although_the_best_tour_is_known():
    searcher = searcher_for(hga.read("uniform:50"))
    best, *others = parents(searcher, 1, count=4)
    elites = Elites(islands=1)
    crossings = []
    for donors in (others, [], [], []):  # two populations, their crossing, and a third
        elites.donors += donors
        elites.add(searcher, [best])
        crossings.append(elites.are_mating)
    assert crossings == [False, True, False, True]


def crossings(result):
    return [row for row in result.logbook if row["population"] not in (30, 40, 53, 71)]


@pytest.mark.parametrize(
    ("settings", "has_donors"),
    [({}, True), ({"crossover": "eax"}, False)],
    ids=["default", "named"],
)
def test_only_the_unnamed_ga_crosses_donors_with_the_elites(settings, has_donors):
    result = hga.solve("uniform:1200", settings, generations=130, time_limit=1000)
    assert (max(row["population"] for row in crossings(result)) > 8) == has_donors


def test_donors_survive_a_checkpoint(tmp_path):
    unbroken = hga.solve("uniform:600", generations=90, time_limit=1000)
    before_crossing = crossings(unbroken)[0]["generation"] - 2
    record = Run.record

    def interrupting(run, members, **figures):
        record(run, members, **figures)
        if run.budget.generations == before_crossing:
            run.budget.end("interrupted")

    stored = {"stop": {"generations": 90, "time_limit": 1000}, "checkpoint": tmp_path / "state.npz"}
    with patch.object(Run, "record", interrupting):
        assert hga.solve("uniform:600", stored).stop_reason == "interrupted"
    resumed = hga.solve("uniform:600", stored)
    assert resumed.logbook.select("mean") == unbroken.logbook.select("mean")

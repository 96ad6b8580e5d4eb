from unittest.mock import patch

import pytest
from helpers import instances, parents, ring_edges, searcher_for, seeds
from hypothesis import given

import hga
from hga.solver.running.run import Run
from hga.solver.strategy.elites import Elites, most_unlike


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


def test_new_donors_start_a_crossing_although_the_best_tour_is_known():
    searcher = searcher_for(hga.read("uniform:50"))
    best, *others = parents(searcher, 1, count=4)
    elites = Elites(islands=1)
    crossings = []
    for donors in (others, [], [], []):  # two populations, their crossing, and a third
        if donors:
            elites.take_donors(searcher, donors)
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
    result = hga.solve("uniform:1200", settings, generations=130)
    assert (max(row["population"] for row in crossings(result)) > 8) == has_donors


def test_donors_survive_a_checkpoint(tmp_path):
    unbroken = hga.solve("uniform:600", generations=90)
    before_crossing = crossings(unbroken)[0]["generation"] - 2
    record = Run.record

    def interrupting(run, members, **figures):
        record(run, members, **figures)
        if run.budget.generations == before_crossing:
            run.budget.end("interrupted")

    stored = {"stop": {"generations": 90}, "checkpoint": tmp_path / "state.npz"}
    with patch.object(Run, "record", interrupting):
        assert hga.solve("uniform:600", stored).stop_reason == "interrupted"
    resumed = hga.solve("uniform:600", stored)
    assert resumed.logbook.select("mean") == unbroken.logbook.select("mean")

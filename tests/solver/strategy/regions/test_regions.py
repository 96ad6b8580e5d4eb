import signal
from unittest.mock import patch

import numpy as np
import pytest
from helpers import instances, is_sound, obeys, random_tour, ring_edges, searcher_for, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import hga
from hga.graph.costs import tour_cost
from hga.graph.tour import links_of
from hga.problem.metrics import METRICS
from hga.search.fallback import fallback_tour
from hga.solver.running.run import Run
from hga.solver.running.tasks import Site
from hga.solver.settings import defaults
from hga.solver.settings.loading import load_settings
from hga.solver.strategy.regions import outline, sweep
from hga.solver.strategy.regions.cells import Cell, SubtourRepair, split_space
from hga.solver.strategy.regions.part import Part, PartEffort, solve_part
from hga.solver.strategy.regions.passes import Passes, cell_count

POINTS = tuple(METRICS)


@given(st.integers(1, 12), st.integers(2, 3), seeds)
def test_cells_are_equal_and_hold_each_point_once(count, dimensions, seed):
    points = np.random.default_rng(seed).integers(0, 1 + seed % 50, (600, dimensions)) * 1.0
    groups = split_space(points, count, seed)
    assert sorted(np.concatenate(groups)) == list(range(600)) and len(groups) == count
    assert np.ptp([len(group) for group in groups]) <= 4


@given(instances(80, 200, POINTS), seeds)
def test_any_new_tours_of_all_cells_are_mended_into_one(instance, seed):
    searcher = searcher_for(instance)
    graph, tour = searcher.graph, random_tour(searcher, seed)
    located, links = searcher.neighbours.located, links_of(tour)
    for members in split_space(graph.costs.points[:located], max(located // 40, 1), seed):
        cell = Cell.of(tour, members)
        points = hga.Instance.from_coordinates(np.c_[cell.nodes, cell.nodes % 7])
        part = searcher_for(points.with_route(fixed_edges=cell.fixed_edges(graph.costs.fixed)))
        cell.relink(links, part.graph.decode(random_tour(part, seed)[0]))
    assert all(u in links[v] for u, row in enumerate(links) for v in row)
    mended = SubtourRepair(searcher.neighbours)(links)
    assert is_sound(searcher, mended.tour) and mended.cost == tour_cost(graph.costs, mended.tour[0])


def test_a_cell_alone_changes_only_its_own_edges():
    searcher = searcher_for(hga.read("uniform:200"))
    tour = random_tour(searcher, 1)
    cell, links = Cell.of(tour, np.arange(120)), links_of(tour)
    points = hga.Instance.from_coordinates(searcher.graph.costs.points[cell.nodes, :2])
    part = points.with_route(fixed_edges=cell.fixed_edges(searcher.graph.costs.fixed))
    cell.relink(links, hga.solve(part).tour)
    changed = ring_edges(SubtourRepair(searcher.neighbours)(links).tour[0]) ^ ring_edges(tour[0])
    assert changed and max(map(max, changed)) < 120


@settings(max_examples=30)
@given(instances(11, 200, POINTS), st.sampled_from([10, 1000]))
def test_regions_keep_every_kind_of_route(instance, sample):
    with patch.object(outline, "_LEAST_SAMPLE", sample):
        result = hga.solve(instance, regions=True, generations=1, threads=1)
    assert obeys(instance, result.tour) and "regions" in result.phases


@settings(max_examples=30)
@given(instances(11, 200, POINTS), st.booleans(), seeds)
def test_a_greedy_start_keeps_the_route_and_never_loses_the_given_tour(instance, reduced, seed):
    order = hga.solve(instance, algorithm="lk").tour
    place = np.argsort(order)
    start, end = (None if city is None else place[city] for city in (instance.start, instance.end))
    part = Part(
        cities=order,
        fixed_edges=place[instance.fixed_edges],
        effort=PartEffort(reduced=reduced, kicks_per_city=1, greedy=True),
        seed=seed,
        open=instance.open,
        start=start,
        end=end,
    )
    tour = order[solve_part(Site(instance, load_settings({}), lambda: False), part).order]
    assert obeys(instance, tour) and instance.length(tour) <= instance.length(order) * (1 + 1e-9)


def test_a_greedy_start_under_potentials_descends_furthest():
    instance = hga.read("uniform:5000")
    site, order = Site(instance, load_settings({}), lambda: False), fallback_tour(instance, None)

    def length(reduced, greedy):
        effort = PartEffort(reduced=reduced, greedy=greedy)
        part = Part(cities=order, fixed_edges=np.zeros((0, 2), int), effort=effort, seed=1)
        return instance.length(order[solve_part(site, part).order])

    assert length(True, True) < length(False, True) < length(False, False)


@pytest.mark.parametrize("source", ["uniform:2000", "clustered:2000"])
def test_regions_alone_come_close_to_the_whole_ga(source):
    result = hga.solve(source, regions=True)
    assert "generations" not in result.phases and result.operators["eax"]["calls"] > 0
    assert result.length <= 1.005 * hga.solve(source, population=30).length


def test_threads_and_checkpoints_change_nothing(tmp_path):
    def tour(**settings):
        return hga.solve("clustered:800", regions=True, **settings).tour.tolist()

    tour(generations=1, checkpoint=tmp_path / "state.npz")
    resumed = tour(generations=3, checkpoint=tmp_path / "state.npz")
    assert resumed == tour(generations=3, threads=1) == tour(generations=3, threads=3)


def test_large_instances_get_regions_and_then_the_whole_unless_a_part_is_named(monkeypatch):
    monkeypatch.setattr(defaults, "_REGIONS_FROM", 400)
    assert {"regions", "generations"} <= hga.solve("uniform:400").phases.keys()
    assert "regions" not in hga.solve("uniform:399").phases
    for wish in ({"crossover": "eax"}, {"regions": False}, {"population": 10}):
        assert "regions" not in hga.solve("uniform:400", **wish).phases


def test_a_plugin_runs_on_the_regions_when_asked():
    def cross(a, b, context):
        sizes.add(len(a))
        return context.mate("eax", a, b)

    sizes = set()
    result = hga.solve("uniform:4000", regions=True, crossover=cross, population=4, generations=1)
    assert result.operators["cross"]["kept"] > 0 and 1000 in sizes and 4000 not in sizes


@pytest.mark.parametrize(
    ("source", "wish", "says"),
    [("vectors:50", {}, "table"), ("uniform:50", {"islands": {"count": 2}}, "islands")],
)
def test_what_cannot_be_cut_is_refused(source, wish, says):
    with pytest.raises(hga.InputError, match=f"regions.*{says}"):
        hga.solve(source, regions=True, **wish)


def test_deaps_operators_give_one_tour_on_any_number_of_threads():
    settings = {"crossover": "deap.tools:cxOrdered", "population": 4, "generations": 1}
    one, four = (hga.solve("uniform:400", regions=True, threads=n, **settings) for n in (1, 4))
    assert one.tour.tolist() == four.tour.tolist()


def test_a_checkpoint_within_a_pass_keeps_the_regions_that_were_done(tmp_path, monkeypatch):
    def solving(site, part):
        sizes.append(part.effort.population)
        if sizes.count(14) == 3:
            signal.raise_signal(signal.SIGINT)
        return solve_part(site, part)

    settings = {"regions": True, "generations": 2, "threads": 1}
    unbroken, sizes = hga.solve("uniform:3000", **settings), []
    monkeypatch.setattr(sweep, "solve_part", solving)
    settings["checkpoint"] = tmp_path / "state.npz"
    assert hga.solve("uniform:3000", **settings).stop_reason == "interrupted"
    sizes[:] = [14] * 3
    resumed = hga.solve("uniform:3000", **settings)
    assert len(sizes) == 3 + 2 + 1  # two cells of four, and the long edges
    assert resumed.tour.tolist() == unbroken.tour.tolist()
    assert resumed.operators["eax"]["calls"] == unbroken.operators["eax"]["calls"]


def test_regions_work_on_the_globe_across_the_date_line_and_the_poles():
    rng = np.random.default_rng(0)
    places = np.c_[np.degrees(np.arcsin(rng.uniform(-1, 1, 1200))), rng.uniform(-180, 180, 1200)]
    instance = hga.Instance.from_coordinates(places, metric="great-circle")
    whole = hga.solve(instance, population=30).length
    assert hga.solve(instance, regions=True, generations=2).length <= 1.005 * whole


@given(st.integers(11, 5_000_000), st.integers(2, 500), st.integers(1, 200))
def test_cells_are_neither_tiny_nor_huge(cities, population, threads):
    size = cities / cell_count(cities, population, threads)
    assert min(cities, 20) <= size <= 25_000


@pytest.mark.parametrize(
    ("change", "gives_way"),
    [
        ({}, True),
        ({"used": 10}, False),  # passes still give good tours sooner
        ({"time_left": 70}, False),  # too little for a population
        ({"cities": 1_000_000}, False),  # whole tours are slow
        ({"helped": 4}, False),  # only the passes run on the cluster
        ({"cities": 1_000_000, "used": 10, "idle": 1}, True),
    ],
)
def test_whole_tours_follow_the_passes_where_they_gain_more_in_a_second(change, gives_way):
    case = {"cities": 100_000, "used": 100, "time_left": 1000, "helped": 1} | change
    passes = Passes(done=2, idle=case.pop("idle", 0), seconds_per_tour=3)
    assert passes.give_way(**case) == gives_way


def test_the_tour_of_the_regions_gains_while_whole_tours_are_built(monkeypatch):
    monkeypatch.setattr(defaults, "_REGIONS_FROM", 400)
    monkeypatch.setattr(Passes, "give_way", lambda *_: True)
    monkeypatch.setattr("hga.solver.strategy.schedule._LARGEST_WITHOUT_BUDGET", 20)
    phases = hga.solve("uniform:3000").phases
    assert phases["first population"]["length"] < phases["descents"]["length"]


def test_a_good_given_tour_does_not_end_a_cell_before_the_others_catch_up():
    instance = hga.read("uniform:1500")
    given = hga.solve(instance, population=8).tour
    settings = load_settings({"stop": {"stagnation": 3}, "crossover": {"name": "eax", "share": 0}})
    effort = PartEffort(population=30, reduced=True)
    part = Part(cities=given, fixed_edges=np.zeros((0, 2), int), effort=effort, seed=1)
    order = solve_part(Site(instance, settings, lambda: False), part).order
    assert instance.length(given[order]) < instance.length(given)


def test_regions_go_on_from_a_start_tour():
    start = hga.solve("uniform:3000", regions=True, generations=2)
    result = hga.solve("uniform:3000", regions=True, generations=1, seed=2, start_tours=start.tour)
    assert result.phases["descents"]["length"] <= start.length


def test_the_whole_follows_with_the_tour_of_the_regions_and_resumes_exactly(monkeypatch, tmp_path):
    monkeypatch.setattr(defaults, "_REGIONS_FROM", 400)
    monkeypatch.setattr("hga.solver.strategy.schedule._MOST_EARLY", 10)
    monkeypatch.setattr("hga.solver.strategy.schedule._LARGEST_WITHOUT_BUDGET", 30)
    unbroken = hga.solve("uniform:600")
    assert unbroken.logbook[2]["min"] <= unbroken.logbook[1]["min"]
    record = Run.record

    def interrupting(run, members, **figures):
        record(run, members, **figures)
        if run.budget.generations == 6:
            run.budget.end("interrupted")

    with patch.object(Run, "record", interrupting):
        hga.solve("uniform:600", checkpoint=tmp_path / "state.npz")
    resumed = hga.solve("uniform:600", checkpoint=tmp_path / "state.npz")
    assert resumed.logbook.select("mean") == unbroken.logbook.select("mean")


def test_kicks_in_the_cells_stand_in_for_the_first_pass_unless_only_regions_are_wanted(monkeypatch):
    monkeypatch.setattr(defaults, "_REGIONS_FROM", 400)
    kicked, plain = (hga.solve("uniform:800", regions=r, threads=2) for r in ("auto", True))
    assert kicked.phases["descents"]["length"] < plain.phases["descents"]["length"]
    assert [own.logbook[0]["population"] for own in (kicked, plain)] == [14, 6]
    assert (
        hga.solve("uniform:800", threads=1).phases["descents"]["length"]
        == kicked.phases["descents"]["length"]
    )

from collections import Counter

import numpy as np
import pytest
from helpers import ROOT, generation_of, parents, ring_edges, searcher_for, seeds
from hypothesis import given
from hypothesis import strategies as st

import hga
from hga.config.schema import Stop
from hga.evolution.convergence import Convergence, Turnover
from hga.evolution.index import PopulationIndex
from hga.evolution.operators.pairings import Rank
from hga.evolution.operators.survivals import ReplaceWorst

GENITOR = ROOT / "configs" / "published" / "genitor.yaml"
BARE = {"initial": "random", "local_search": "none", "crossover": "erx", "population": 40}


@pytest.mark.parametrize(
    "pairing",
    ["ring", "tournament", "rank", "deap.tools:selTournament", lambda p, c: [(0, 1), (2, 3)]],
)
@pytest.mark.parametrize("matings", [1, 7, 90])
def test_a_generation_has_so_many_matings(pairing, matings):
    stop = {"generations": 5, "stagnation": None}
    result = hga.solve("uniform:30", pairing=pairing, matings=matings, stop=stop, **BARE)
    assert result.operators["erx"]["calls"] == 5 * matings == result.evaluations - 40


@pytest.mark.parametrize("bias", [1, 1.5, 2])
def test_rank_pairing_is_linear_in_the_rank(bias):
    searcher = searcher_for(hga.read("uniform:30"))
    tours = parents(searcher, 1, count=10)
    pairs = np.array(Rank(bias)(1, generation_of(searcher, tours, matings=20_000)))
    counts = np.bincount(pairs[:, 0])[np.argsort([tour.cost for tour in tours])]
    wanted = bias - 2 * (bias - 1) * (np.arange(10) + 0.5) / 10
    assert counts / 2000 == pytest.approx(wanted, abs=0.08) and (pairs[:, 0] != pairs[:, 1]).all()


@given(seeds, st.integers(0, 12))
def test_replace_worst_agrees_with_the_obvious_version(seed, count):
    searcher = searcher_for(hga.Instance.from_matrix(np.add.outer(*[np.arange(12)] * 2) % 3))
    rng, tours = np.random.default_rng(seed), parents(searcher, 2 * seed + 1, count=12)
    population, children = tours[:5], [tours[i].copy() for i in rng.integers(12, size=count)]
    wanted = list(population)
    for child in children:
        place = max(range(5), key=lambda i: (wanted[i].cost, i))
        is_new = all(ring_edges(child.tour[0]) != ring_edges(own.tour[0]) for own in wanted)
        wanted[place] = child if is_new and child.cost < wanted[place].cost else wanted[place]
    survivors = ReplaceWorst()(children, generation_of(searcher, population))
    assert [survivors.get(place, own) for place, own in enumerate(population)] == wanted


@pytest.mark.parametrize("survival", ["replace-worst", "entropy", "mu-plus-lambda", "generational"])
def test_the_logbook_follows_the_members(survival):
    def check(shown):
        lengths = [member.length for member in shown.members]
        edges = Counter(edge for member in shown.members for edge in ring_edges(member.tour))
        shares = np.array([*edges.values()]) / 40
        assert shown.mean_length == pytest.approx(np.mean(lengths))
        assert shown.entropy == pytest.approx(-(shares * np.log(shares)).sum())

    result = hga.solve(
        "uniform:30", matings=3, survival=survival, callback=check, generations=60, **BARE
    )
    assert result.logbook[-1]["min"] == result.length and result.generations == 60


def idle(a, b, context):
    return a


@pytest.mark.parametrize(
    ("settings", "generations"),
    [
        ({}, 3),
        ({"matings": 1}, 120),
        ({"pairing": lambda population, context: [(0, 1)], "stop": {"stagnation": 1000}}, 120),
        ({"matings": 1, "stop": {"stagnation": 50}}, 50),
        ({"matings": 10, "stop": {"convergence": "stagnation"}}, 100),
        ({"stop": {"convergence": "nagata-kobayashi", "stagnation": 7}}, 7),
    ],
)
def test_convergence_counts_real_matings(settings, generations):
    result = hga.solve("uniform:30", **BARE | {"crossover": idle} | settings)
    assert result.stop_reason == "converged"
    assert result.generations == pytest.approx(generations, abs=0.01 * generations)


def test_nagata_and_kobayashi_wait_a_tenth_of_a_long_stage():
    searcher = searcher_for(hga.read("uniform:30"))
    index = PopulationIndex(parents(searcher, 1, count=4))
    convergence, ends = Convergence(Stop(stagnation=5, convergence="nagata-kobayashi")), []
    for number in range(1, 300):
        stage = convergence.progress.stage
        convergence.note(Turnover(4, 4, 0, 0, has_improved=number <= 195), index, stages=2)
        ends += [number] * (convergence.progress.stage > stage or convergence.is_reached(index))
    assert ends[:2] == [195 + 200 // 10, 215 + 5]


@pytest.mark.parametrize(
    ("rule", "has_leader", "stage_ends", "population_ends"),
    [("idle", False, 4, None), ("idle", True, 4, 7), ("stagnation", True, None, None)],
)
def test_a_stage_ends_when_few_edges_change_although_every_tour_gains(
    rule, has_leader, stage_ends, population_ends
):
    index = PopulationIndex(parents(searcher_for(hga.read("uniform:30")), 1, count=4))
    convergence = Convergence(Stop(convergence=rule))
    if has_leader:
        convergence.watch_runner_up()
    ends = {}
    for number, new_edges in enumerate([500, 1000, 150, 149, 1000, 20, 19], 1):
        convergence.note(Turnover(4, 4, 4, new_edges, has_improved=True), index, stages=2)
        if convergence.progress.stage:
            ends.setdefault("stage", number)
        if convergence.is_reached(index):
            ends.setdefault("population", number)
    assert (ends.get("stage"), ends.get("population")) == (stage_ends, population_ends)


def test_genitor_nearly_solves_a_small_instance():
    result = hga.solve("uniform:24", GENITOR)
    assert result.evaluations == 20_000 and result.length < 1.08 * hga.solve("uniform:24").length


def test_without_restarts_there_is_one_population_however_long_the_budget():
    result = hga.solve("uniform:100", restarts=False, time_limit=1000)
    assert result.stop_reason == "converged" and set(result.logbook.select("restart")) == {0}
    assert "kicks" not in result.phases and len(result.population) == 30
    with pytest.raises(hga.InputError, match="true needs a budget"):
        hga.solve("uniform:100", restarts=True, population=10)


@pytest.mark.parametrize("rate", [0, 0.25, 1])
def test_that_share_of_the_children_is_refined(rate):
    def search(tour, context):
        calls.append(context.generation)
        return tour

    calls, settings = [], BARE | {"local_search": search, "stop": {"stagnation": None}}
    hga.solve("uniform:30", refine_rate=rate, generations=25, **settings)
    assert calls.count(0) == 40 and (len(calls) - 40) / 1000 == pytest.approx(rate, abs=0.04)

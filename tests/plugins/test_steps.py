"""A user's step, and the toolbox that it is given."""

import ast
import copy
import json
import logging
import pickle
import random
import runpy
from itertools import chain

import numpy as np
import pytest
from deap import algorithms, tools
from helpers import ROOT, instances, legs, obeys
from hypothesis import given, settings

import hga

COPY = ROOT / "docs" / "examples" / "default_step.py"
default_step = runpy.run_path(str(COPY))["step"]
SHORT = {"population": 12, "restarts": False, "stop": {"generations": 4}}


def course(result):
    rows = [(row["min"], row["mean"], row["entropy"]) for row in result.logbook]
    return result.tour.tolist(), rows


def within_a_step(look, instance="uniform:150", **settings):
    """Return what `look` gives in the first generation of a run."""
    seen = []

    def step(population, toolbox, context):
        seen.append(look(population, toolbox, context))
        return population

    rough = {"initial": "random", "candidates": "nearest", "lk": {"depth": 2}}
    hga.solve(instance, SHORT | rough | settings, step=step, generations=1)
    return seen[0]


def edges_of(instance, tour):
    pairs = legs(instance, tour)
    return {tuple(sorted(pair)) if instance.symmetric else pair for pair in pairs}


def test_the_copy_is_the_built_in_step():
    def statements(path):
        (function,) = (n for n in ast.parse(path.read_text()).body if type(n) is ast.FunctionDef)
        breed, *rest = function.body[bool(ast.get_docstring(function)) :]
        return [*map(ast.unparse, breed.body + rest)]

    assert statements(COPY) == statements(ROOT / "hga" / "evolution" / "step.py")


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"stop": {"evaluations": 333}},
        {"population": 10, "islands": {"count": 2, "every": 2}},
        SHORT | {"brood": 3, "mutation": "double-bridge"},
        SHORT | {"crossover": "deap.tools:cxOrdered", "survival": "generational"},
        SHORT | {"crossover": ["eax", "gpx"], "adaptive_weights": True, "crossover_rate": 0.7},
        SHORT | {"matings": 1, "pairing": "rank", "survival": "replace-worst"},
    ],
    ids=str,
)
def test_the_copy_runs_as_the_default_does_on_any_number_of_threads(chosen):
    default = course(hga.solve("clustered:400", chosen, threads=1))
    assert course(hga.solve("clustered:400", chosen, threads=3)) == default
    for threads in (1, 3):
        copied = hga.solve("clustered:400", chosen, step=f"{COPY}:step", threads=threads)
        assert course(copied) == default


def test_the_copy_gets_the_small_populations_of_a_small_instance():
    chosen = {"stop": {"generations": 30}}
    copied = hga.solve("uniform:90", chosen, step=default_step)
    assert course(copied) == course(hga.solve("uniform:90", chosen))


def stock_step(population, toolbox, context):
    fame = context.state.setdefault("fame", tools.HallOfFame(3))
    chosen = tools.selTournament(population, len(population), tournsize=2)
    offspring = algorithms.varAnd(chosen, toolbox, cxpb=0.8, mutpb=0.3)
    unmeasured = [tour for tour in offspring if not tour.fitness.valid]
    for tour, fitness in zip(unmeasured, toolbox.map(toolbox.evaluate, unmeasured), strict=True):
        tour.fitness.values = fitness
    fame.update(offspring)
    context.log("famous", fame[0].fitness.values[0])
    return tools.selBest(population + offspring, len(population))


@pytest.mark.parametrize("has_deaps_operators", [False, True])
def test_a_step_of_deaps_stock_functions(has_deaps_operators):
    def step(population, toolbox, context):
        if has_deaps_operators:
            toolbox.register("mate", tools.cxOrdered)
            toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.02)
        return stock_step(population, toolbox, context)

    chosen = SHORT | {"step": step, "initial": "random", "local_search": "none"}
    first, second = (hga.solve("uniform:80", chosen, threads=threads) for threads in (1, 2))
    assert course(first) == course(second)
    assert first.length < hga.solve("uniform:80", chosen, generations=0).length
    assert first.metrics["famous"][-1][1] == first.length
    assert all(tour.length == first.instance.length(tour) for tour in first.population)


def test_the_last_population_serves_deap_and_can_be_pickled():
    result = hga.solve("uniform:200", SHORT, generations=1)
    fame = tools.HallOfFame(3)
    fame.update(result.population)
    lengths = sorted({tour.length for tour in result.population})
    assert [tour.fitness.values[0] for tour in fame][:1] == lengths[:1] and len(fame) == 3
    for tour, loaded in zip(fame, pickle.loads(pickle.dumps(list(fame))), strict=True):
        assert (list(loaded), loaded.id, loaded.length) == (list(tour), tour.id, tour.length)


@settings(max_examples=40)
@given(instances(25, 50))
def test_children_know_their_parents_and_their_changes(instance):
    def look(population, toolbox, context):
        before = [list(tour) for tour in population]
        for a, b in toolbox.pair(population):
            for child in toolbox.trials(a, b):
                assert obeys(instance, list(child))
                assert population[child.parent] is a and child.parents == (a.id, b.id)
                assert child.operators == ("eax",) and child.id not in (a.id, b.id)
                kept = edges_of(instance, a) - edges_of_rows(child.removed)
                assert kept | edges_of_rows(child.added) == edges_of(instance, child)
                toolbox.improve(child)
                assert child.parents == (a.id, b.id) and obeys(instance, list(child))
        assert [list(tour) for tour in population] == before
        return len({tour.id for tour in population})

    def edges_of_rows(rows):
        return {tuple(sorted(row)) if instance.symmetric else tuple(row) for row in rows.tolist()}

    plain = {"local_search": "none", "population": 4, "brood": 3}
    assert within_a_step(look, instance, **plain) == 4


@pytest.mark.parametrize("strategy", ["single", "random", "block2", "k-multiple"])
def test_the_shortcut_chooses_as_the_plain_rule_does(strategy):
    """Under `judge: all`, that is the shortest trial for `greedy`."""

    def look(population, toolbox, context):
        choices = 0
        for a, b in toolbox.pair(population):
            trials = toolbox.trials(a, b)
            lengths = [trial.length for trial in trials if trial.length < a.length]
            chosen = [child.length for child in toolbox.shortlist(trials)]
            assert chosen == sorted(lengths)[:1]
            choices += len(set(lengths)) > 1
        return choices

    crossover = {"name": "eax", "strategy": strategy, "judge": "all", "share": 0}
    assert within_a_step(look, crossover=crossover, survival="greedy", local_search="2-opt")


@pytest.mark.parametrize("survival", ["entropy", "distance", "greedy"])
def test_the_shortcut_keeps_the_child_that_the_survival_would(survival):
    def look(population, toolbox, context):
        broods = [toolbox.trials(*pair) for pair in toolbox.pair(population)]
        early = toolbox.survive(population, chain.from_iterable(map(toolbox.shortlist, broods)))
        late = toolbox.survive(population, chain.from_iterable(broods))
        assert [tour.length for tour in early] == [tour.length for tour in late]
        return sum(new is not old for new, old in zip(early, population, strict=True))

    crossover = {"name": "eax", "judge": "all"}
    assert within_a_step(look, crossover=crossover, survival=survival) > 6


def test_the_default_shortcut_takes_the_shortest_of_its_trials_unless_joining_gains():
    """It rates an E-set by the lesser of its gains before and after subtours are joined."""

    def look(population, toolbox, context):
        agreed = 0
        for a, b in toolbox.pair(population):
            trials = toolbox.trials(a, b)
            shortest = min([a, *trials], key=lambda tour: tour.length)
            (chosen,) = toolbox.shortlist(trials) or [a]
            assert chosen.length in [tour.length for tour in (a, *trials)]
            foreign = edges_of(context.instance, shortest) - edges_of(context.instance, a)
            was_joined = not foreign <= edges_of(context.instance, b)
            assert was_joined or chosen.length == shortest.length
            agreed += chosen.length == shortest.length < a.length
        return agreed

    crossover = {"name": "eax", "share": 0}
    assert within_a_step(look, crossover=crossover, survival="greedy") >= 9


def test_a_survival_of_ones_own_sees_every_trial():
    broods = []

    def survival(parents, children, context):
        broods.append(np.bincount([child.parent for child in children]).max())
        return parents

    result = hga.solve("uniform:1500", SHORT, generations=1, survival=survival)
    assert broods[0] > 5 and result.evaluations > 5 * 12


@pytest.mark.parametrize("crossover", ["ox", "dpx", "gpx", "eax", "deap.tools:cxOrdered"])
def test_a_brood_gives_any_crossover_so_many_children(crossover):
    chosen = SHORT | {"crossover": crossover, "brood": 5}
    result = hga.solve("uniform:1000", chosen, generations=1)
    assert result.evaluations == 12 + 12 * 5


def test_a_generational_ga_makes_as_many_children_with_a_two_child_operator():
    textbook = ROOT / "configs" / "textbook.yaml"
    ours, deaps = (
        hga.solve("uniform:50", textbook, crossover=crossover, generations=20).evaluations
        for crossover in ("ox", "deap.tools:cxOrdered")
    )
    assert deaps == pytest.approx(ours, rel=0.02)


@pytest.mark.parametrize(
    ("chosen", "is_told"),
    [({"crossover": "ox"}, True), ({"crossover": "ox", "brood": 2}, False), ({}, False)],
)
def test_a_named_survival_with_no_choice_says_so(chosen, is_told, caplog):
    with caplog.at_level(logging.WARNING, "hga"):
        hga.solve("uniform:200", SHORT | chosen, survival="entropy")
    assert ("nothing to choose from" in caplog.text) == is_told


def test_kicks_and_other_lists_steer_lk():
    def look(population, toolbox, context):
        def length(**how):
            return toolbox.improve(toolbox.clone(population[0]), **how)[0].length

        far = np.random.default_rng(0).random((300, 300))
        return length(kicks=300), length(), length(candidates=far), population[0].length

    kicked, plain, misled, start = within_a_step(look, "uniform:300", local_search="lk", lk={})
    assert kicked < plain <= start and kicked < misled <= start

    def from_random(population, toolbox, context):
        lists = context.candidates, (np.arange(300)[:, None] + [1, 2]) % 300
        starts = [toolbox.tour(np.random.default_rng(0).permutation(300)) for _ in lists]
        return [
            toolbox.improve(t, candidates=c)[0].length for t, c in zip(starts, lists, strict=True)
        ]

    near, arbitrary = within_a_step(from_random, "uniform:300")
    assert 2 * near < arbitrary


def test_potentials_and_alphas_are_in_the_users_units():
    points = hga.read("uniform:60").coordinates / 1e6

    def guides(scale):
        def look(population, toolbox, context):
            return context.potentials / scale, *context.alphas(4)

        return within_a_step(look, hga.Instance.from_coordinates(scale * points))

    (potentials, near, alphas), (scaled_potentials, _, scaled_alphas) = guides(1), guides(1024)
    assert potentials.any() and potentials == pytest.approx(scaled_potentials)
    assert alphas == pytest.approx(scaled_alphas / 1024)
    assert (np.diff(alphas) >= 0).all() and (alphas[:, 0] == 0).all() and near.shape == (60, 4)


def test_the_parts_that_gain_make_the_child_of_gpx():
    def look(population, toolbox, context):
        counts = []
        for a, b in toolbox.pair(population):
            parts = context.partitions(a, b)
            best = context.assemble(a, [part for part in parts if part.gain > 0])
            (child,) = context.mate("gpx", a, b)
            assert context.instance.length(best) == context.instance.length(child)
            assert a.length - sum(part.gain for part in parts) == b.length
            counts.append(len(parts))
        return max(counts)

    assert within_a_step(look, "uniform:800", initial="greedy", lk={}) > 2


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda population, toolbox, context: None, "returned None, not the next population"),
        (lambda population, toolbox, context: population[1:], "returned 11 tours"),
        (lambda population, toolbox, context: [[0, 1]] * 12, "returned an invalid tour"),
        (lambda population, toolbox, context: 1 / 0, "raised ZeroDivisionError"),
        (lambda population, toolbox, context: toolbox.improve([1]), "make one with toolbox.tour"),
        (lambda population, toolbox, context: toolbox.improve(population[0], -1), "kicks must"),
        (lambda population, toolbox, context: toolbox.map(lambda _: [][0], [1, 2]), "IndexError"),
    ],
)
def test_a_faulty_step_is_named_with_its_fault(step, message):
    with pytest.raises(hga.PluginError, match=f"step .* in generation 1, .*{message}"):
        hga.solve("uniform:100", SHORT, step=step)


def test_a_step_cannot_lie_about_a_length():
    def step(population, toolbox, context):
        population[0].fitness.values = (1,)
        population[1][:2] = population[1][1], population[1][0]
        return population

    result = hga.solve("uniform:100", SHORT, step=step)
    assert all(tour.length == result.instance.length(tour) for tour in result.population)
    assert result.logbook[-1]["min"] == min(tour.length for tour in result.population)


def test_the_best_tour_counts_even_if_the_step_drops_it():
    def step(population, toolbox, context):
        (found,) = toolbox.improve(copy.deepcopy(population[0]), kicks=500)
        context.log("found", found.length)
        return population

    result = hga.solve("uniform:500", SHORT, step=step, generations=1, population=2)
    assert result.length == result.metrics["found"][0][1] < result.logbook[-1]["min"]


@pytest.mark.parametrize("stop", [{"time_limit": 0.3}, {"evaluations": 100}])
def test_a_budget_ends_a_step_that_never_returns(stop):
    def step(population, toolbox, context):
        while True:
            toolbox.mutate(toolbox.clone(population[0]))

    result = hga.solve("uniform:100", population=8, step=step, stop=stop)
    assert result.stop_reason in stop
    assert result.evaluations == stop.get("evaluations", result.evaluations)


def test_tasks_that_draw_from_the_global_generator_keep_their_order():
    def step(population, toolbox, context):
        def kick(tour):
            return toolbox.improve(tour, kicks=random.randrange(20))[0]

        return toolbox.map(kick, population)

    first, second = (hga.solve("uniform:300", SHORT, step=step, threads=n) for n in (1, 4))
    assert course(first) == course(second)


def test_a_step_with_memory_resumes_from_a_checkpoint(tmp_path):
    step = f"{COPY.with_name('rhga.py')}:Rhga"
    chosen = {"population": 12, "restarts": False, "step": step}
    whole = hga.solve("uniform:900", chosen, generations=6)
    stored = {"checkpoint": {"path": str(tmp_path / "c.npz")}}
    hga.solve("uniform:900", chosen | stored, generations=3)
    assert course(hga.solve("uniform:900", chosen | stored, generations=6)) == course(whole)


@pytest.mark.usefixtures("unrendered", "shared_process")
def test_an_experiment_compares_a_step(cli, write, tmp_path):
    write("mine.py", COPY.read_text())
    algorithms = {"default": {}, "mine": {"step": "mine.py:step"}}
    config = {"instances": ["uniform:200"], "seeds": 2, "algorithms": algorithms}
    write("e.yaml", json.dumps(config | {"stop": {"evaluations": 200}}))
    assert cli("run", "e.yaml", "--out", "out").status == 0
    runs = hga.load_results(tmp_path / "out")
    by_name = {name: [run.tour for run in runs if run.algorithm == name] for name in algorithms}
    assert np.array_equal(by_name["mine"], by_name["default"])


def test_an_algorithm_counts_edges_or_is_told_that_there_are_none():
    def algorithm(instance, context):
        tour = np.arange(instance.size)
        with pytest.raises(hga.InputError, match="count_edges"):
            context.edge_frequency(0, 1)
        context.count_edges([tour, tour[np.r_[1, 0, 2 : len(tour)]]])
        assert context.edge_frequency([0, 1, 5], [1, 2, 9]).tolist() == [1, 0.5, 0]
        return tour

    assert hga.solve("uniform:30", algorithm=algorithm).tour.tolist() == list(range(30))


def test_the_toolbox_of_lists_obeys_the_pairing_and_runs_the_default_step():
    def first_two(population, context):
        return [(0, 1)]

    toolbox = hga.make_toolbox("uniform:300", pairing=first_two)
    population = toolbox.population(n=6)
    assert toolbox.select(population, 4) == [population[0], population[1]] * 2
    assert toolbox.pair(population) == [(population[0], population[1])]
    toolbox = hga.make_toolbox("uniform:300")
    survivors = default_step(population, toolbox, None)
    lengths = [[toolbox.evaluate(tour) for tour in tours] for tours in (survivors, population)]
    assert all(type(tour[0]) is int and isinstance(tour, list) for tour in survivors)
    assert (np.array(lengths[0]) <= lengths[1]).all() and lengths[0] != lengths[1]

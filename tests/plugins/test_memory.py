import json
import random
import sys
from collections import Counter, defaultdict, deque

import numpy as np
import pytest

import hga
from hga.plugins.memory import Memory

QUICK = {"population": 6, "generations": 4}
COUNTING = """
def cross(a, b, context):
    {count}
    context.log("calls", len(calls))
    return a
"""


class Drift:
    def __init__(self, step: int = 3):
        self.step, self.place, self.rng = step, np.random.randint(9), random.Random(5)  # noqa: NPY002

    def __call__(self, tour, context):
        self.place = (self.place + self.step) % (len(tour) - 20)
        context.state["widths"] = [*context.state.get("widths", [3])[-3:], self.rng.randint(2, 9)]
        tour, end = tour.copy(), self.place + sum(context.state["widths"]) // 2
        tour[self.place : end] = tour[self.place : end][::-1].copy()
        context.log("end", end)
        return tour


def test_each_run_gets_a_new_instance_and_an_empty_state():
    mutation = {"name": Drift, "step": 7}
    first, second = (
        hga.solve("uniform:400", mutation=mutation, mutation_rate=1, **QUICK) for _ in "12"
    )
    assert first.metrics == second.metrics
    assert [generation for generation, _ in first.metrics["end"]] == [1, 2, 3, 4]
    assert first.operators["Drift"]["calls"] == first.operators["eax"]["children"]


def test_a_callback_sees_the_members_and_shares_the_state():
    def cross(a, b, context):
        context.state["calls"] = context.state.get("calls", 0) + 1
        return a

    def watch(generation):
        lengths = [instance.length(member.tour) for member in generation.members]
        assert np.mean(lengths) == pytest.approx(generation.mean_length)
        generation.log("calls", generation.state["calls"])

    instance = hga.read("uniform:200")
    result = hga.solve(instance, crossover=cross, callback=watch, population=6, generations=3)
    assert result.metrics == {"calls": [(1, 6), (2, 12), (3, 18)]}


class Uncallable:
    pass


class Narrow:
    def __call__(self, a, b):
        return a


class Failing:
    def __init__(self):
        raise KeyError("no data")

    def __call__(self, a, b, context):
        return a


@pytest.mark.parametrize(
    ("crossover", "complaint"),
    [
        (Uncallable, r"needs a method __call__\(self, a, b, context\)"),
        (Narrow, r"must have __call__\(self, a, b, context\)"),
        ({"name": Failing, "k": 1}, "unknown parameter"),
        (Failing, "crossover Failing raised KeyError"),
    ],
)
def test_faults_of_a_class_are_named(crossover, complaint):
    with pytest.raises(hga.InputError, match=complaint):
        hga.solve("uniform:30", crossover=crossover)


@pytest.mark.parametrize("home", ["file", "helper", "lazy helper", "module", "package"])
def test_module_level_state_does_not_pass_from_run_to_run(write, monkeypatch, tmp_path, home):
    head, count = {
        "helper": ("from tally import calls", "calls.append(1)"),
        "lazy helper": ("", "from tally import calls; calls.append(1)"),
        "package": ("from . import tally; calls = tally.calls", "calls.append(1)"),
    }.get(home, ("calls = []", "calls.append(1)"))
    path = write("kit/stateful.py", head + COUNTING.format(count=count))
    write("kit/tally.py", "calls = []\n")
    monkeypatch.setattr(
        sys, "path", [*sys.path, str(path.parent if home == "module" else tmp_path)]
    )
    name = {"module": "stateful:cross", "package": "kit.stateful:cross"}.get(home, f"{path}:cross")
    for _ in range(3):
        assert hga.solve("uniform:30", crossover=name, **QUICK).metrics["calls"][-1] == (4, 24)


def test_two_plugins_of_one_run_share_their_module(write):
    watch = "def watch(generation):\n    generation.log('seen', len(calls))\n"
    path = write("both.py", "calls = []" + COUNTING.format(count="calls.append(1)") + watch)
    result = hga.solve("uniform:30", crossover=f"{path}:cross", callback=f"{path}:watch", **QUICK)
    assert result.metrics["seen"] == result.metrics["calls"]


def test_a_run_of_an_experiment_does_not_depend_on_the_runs_before_it(
    cli, write, tmp_path, unrendered
):
    write("ops.py", "calls = []" + COUNTING.format(count="calls.append(1)"))
    rest = "stop: {generations: 2}\nalgorithms: {a: {crossover: 'ops.py:cross', population: 4}}"
    write("e.yaml", f"instances: [uniform:30]\nseeds: 3\n{rest}")
    assert cli("run", "e.yaml", "--out", "out", "--jobs", 1).status == 0
    for run in hga.load_results(tmp_path / "out"):
        assert (run.metrics, run.evaluations) == ({"calls": [[1, 4], [2, 8]]}, 12)
        assert run.operators["ops.py:cross"]["calls"] == 8


def test_a_resumed_run_has_its_state_counts_and_weights_back(tmp_path):
    settings = {"mutation": [Drift, "inversion"], "mutation_rate": 0.8, "adaptive_weights": True}
    settings |= {"crossover": ["ox", "pmx"], "population": 8, "generations": 12}
    whole, path = hga.solve("uniform:200", **settings), tmp_path / "state.npz"
    hga.solve("uniform:200", checkpoint=path, callback=lambda g: g.number == 5, **settings)
    resumed = hga.solve("uniform:200", checkpoint=path, **settings)
    assert resumed.logbook.select("mean") == whole.logbook.select("mean")
    assert (resumed.metrics, resumed.evaluations) == (whole.metrics, whole.evaluations)
    assert resumed.evaluation_trace == whole.evaluation_trace
    for name, tally in whole.operators.items():
        assert resumed.operators[name] | {"seconds": 0} == tally | {"seconds": 0}


def test_plain_data_is_stored_and_the_rest_is_named(caplog):
    plain = {
        (1, 2): [1.5, None, {"a": {3}}, frozenset("x")],
        "recent": deque([1, 2], 5),
        "counts": Counter("aab"),
        "lists": defaultdict(list, {1: [np.float64(2)]}),
    }
    memory, restored = Memory(), Memory()
    memory.state |= plain | {"array": np.eye(2, dtype=np.int32), "rng": np.random.default_rng(3)}
    memory.state["file"] = sys.stdout
    restored.restore(json.loads(json.dumps(memory.snapshot())))
    assert repr({key: restored.state[key] for key in plain}) == repr(plain)
    assert repr(restored.state["array"]) == repr(memory.state["array"])
    assert restored.state["rng"].random() == memory.state["rng"].random()
    assert "file" not in restored.state and "'file' of context.state is not plain" in caplog.text

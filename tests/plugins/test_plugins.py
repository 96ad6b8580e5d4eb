import contextlib
import json
import random
import runpy
import traceback

import numba
import numpy as np
import pytest
from helpers import ROOT, instances, obeys
from hypothesis import given

import hga

EXAMPLES = ROOT / "docs" / "examples"
QUICK = {"population": 6, "generations": 3}
splice = runpy.run_path(str(EXAMPLES / "my_ops.py"))["splice"]


def test_the_documented_example_improves_a_population(cli):
    def length(crossover):
        settings = f"crossover={crossover}", "population=20", "restarts=false"
        flags = [f"--set={setting}" for setting in settings]
        return json.loads(cli("solve", "uniform:400", "--json", *flags).out)["length"]

    assert length(f"{EXAMPLES / 'my_ops.py'}:splice") < length("null")


def test_a_file_is_found_beside_its_config_with_its_helpers_and_parameters(cli, write):
    write("deep/helper.py", "def tell(value):\n    print('got', repr(value))\n")
    source = "import helper\ndef mine(a, b, context, k: float):\n    helper.tell(k)\n    return a\n"
    write("deep/ops.py", source)
    config = write("deep/c.yaml", "crossover: {name: 'ops.py:mine', k: 2}\nstop: {generations: 1}")
    outcome = cli("solve", "uniform:30", "--config", config, "--json")
    assert json.loads(outcome.out)["generations"] == 1 and "got 2.0" in outcome.err
    assert "got 5.0" in cli("solve", "uniform:30", "-c", config, "--set=crossover.k=5").err


def test_registered_names_modules_and_entry_points(write, monkeypatch, tmp_path):
    write(
        "acme_ops.py", "calls = []\ndef mine(a, b, context):\n    calls.append(1)\n    return a\n"
    )
    write("acme-1.dist-info/METADATA", "Name: acme\nVersion: 1\n")
    write("acme-1.dist-info/entry_points.txt", "[hga.crossover]\nacme = acme_ops:mine\n")
    monkeypatch.syspath_prepend(tmp_path)
    module = __import__("acme_ops")
    assert hga.register("crossover", "decorated")(module.mine) is module.mine
    for count, name in enumerate(["acme", "acme_ops:mine", "decorated", module.mine], 1):
        hga.solve("uniform:30", crossover=name, **QUICK)
        assert len(module.calls) == 18 * count
    with pytest.raises(hga.InputError, match="cannot be registered"):
        hga.register("crossover", "eax")(module.mine)


@given(instances(11, 40))
def test_plugins_see_the_users_cities_and_their_children_keep_the_route(instance):
    def shuffle(a, b, context):
        assert obeys(instance, a) and obeys(instance, b) and context.instance.name == ""
        assert context.instance.length(a) == instance.length(a)
        assert len(context.candidates) == instance.size and context.candidates.min() >= 0
        return context.rng.permutation(a), list(b)

    assert obeys(instance, hga.solve(instance, crossover=shuffle, **QUICK).tour)


def test_a_numba_plugin_gets_the_same_context():
    def nearer_first(a, b, context, stride):
        child, here = a.copy(), context.rng.integers(0, context.instance.size - stride)
        near = context.candidates[a[here], 0]
        if context.instance.distance(a[here], near) < context.instance.distance(a[here], b[here]):
            child[here : here + stride] = a[here : here + stride][::-1]
        return child

    rough = {"initial": "random", "local_search": "none", "population": 8}
    results = [
        hga.solve("uniform:200", rough, crossover={"name": f, "stride": 30}, generations=30)
        for f in (nearer_first, numba.njit(nearer_first))
    ]
    means = [result.logbook.select("mean") for result in results]
    assert means[0] == means[1] and results[0].operators["nearer_first"]["kept"] > 0


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda a: np.append(a[:-1], a[0]), "is repeated"),
        (lambda a: a[:-1], "length 29"),
        (lambda a: a + 1, "1-based"),
        (lambda a: a - 1, "city -1"),
        (lambda a: a.astype(float), "floats"),
        (lambda a: a > 3, "type bool"),
        (lambda a: None, "None"),
        (lambda a: [a, None], "None"),
        (lambda a: "tour", "not a flat sequence"),
        (lambda a: set(a), "not a flat sequence"),
        (lambda a: [0, [1, 2]], "not a flat sequence"),
    ],
)
def test_an_invalid_child_names_operator_generation_and_fault(make, complaint):
    def faulty(a, b, context):
        return make(a) if context.generation == 2 else a

    with pytest.raises(hga.PluginError, match=f"crossover faulty, in generation 2, .*{complaint}"):
        hga.solve("uniform:30", crossover=faulty, **QUICK)


def test_an_exception_shows_the_users_own_traceback(cli, write):
    write("ops.py", "def mine(a, b, context):\n    return 1 / 0\n")
    status, _, err = cli("solve", "uniform:30", "--set", "crossover=ops.py:mine")
    assert status == 2 and 'ops.py", line 2, in mine' in err and "adapters.py" not in err
    with pytest.raises(hga.PluginError) as caught:
        hga.solve("uniform:30", crossover="ops.py:mine")
    assert "1 / 0" in "".join(traceback.format_exception(caught.value))


def test_parents_cannot_be_altered():
    def vandal(a, b, context):
        kept = a.copy()
        with pytest.raises(ValueError, match="read-only"):
            a[0] = 0
        with contextlib.suppress(ValueError):
            a.flags.writeable = b.flags.writeable = True
            a[:] = b[:] = 0
        return kept

    tame, wild = (
        hga.solve("uniform:90", crossover=f, **QUICK) for f in (lambda a, b, c: a, vandal)
    )
    assert np.array_equal(tame.tour, wild.tour)


@pytest.mark.parametrize(
    ("component", "complaint"),
    [
        ({"name": splice, "blok": 3}, "crossover.blok: unknown parameter; did you mean 'block'"),
        ({"name": splice, "block": "wide"}, "crossover.block: 'wide' is not valid"),
        ({"name": "eax", "trials": 0}, "crossover.trials"),
        (lambda a: a, r"must take \(a, b, context\)"),
        (lambda a, b, context, needed: a, "'needed' is required"),
        ("eaxx", "did you mean 'eax'"),
        ("nowhere.py:f", "no such file"),
        ("no_such_module:f", "no module"),
        ("deap.tools:cxOrderd", "has no 'cxOrderd'"),
        ("deap.tools:selBest", "cannot serve as a crossover"),
    ],
)
def test_mistakes_are_found_before_the_run(component, complaint):
    with pytest.raises(hga.InputError, match=complaint):
        hga.solve("not read yet.tsp", crossover=component)


@pytest.mark.parametrize(
    "settings",
    [
        {"crossover": "deap.tools:cxOrdered"},
        {"crossover": "deap.tools:cxPartialyMatched"},
        {"crossover": {"name": "deap.tools:cxUniformPartialyMatched", "indpb": 0.1}},
        {"mutation": "deap.tools:mutShuffleIndexes", "mutation_rate": 0.5},
        {"pairing": "deap.tools:selTournament"},
        {"survival": {"name": "deap.tools:selTournament", "tournsize": 3}},
    ],
)
def test_stock_operators_are_reproducible_and_leave_the_global_state_alone(settings):
    def means(**more):
        state = random.getstate()
        result = hga.solve("uniform:200", population=8, generations=5, **more)
        assert random.getstate() == state
        random.random()
        return result.logbook.select("mean")

    assert means(**settings) == means(**settings) != means()


def test_every_other_kind_plugs_in():
    used = set()

    def candidates(context):
        used.add("candidates")
        return [row[: 2 + city % 3].tolist() for city, row in enumerate(context.candidates)]

    def initial(context):
        used.add("initial")
        return context.rng.permutation(context.instance.size)

    def pairing(population, context):
        used.add("pairing")
        best = min(range(len(population)), key=lambda place: population[place].length)
        return [(place, best) for place in range(len(population))]

    def mutation(tour, context):
        used.add("mutation")
        return tour[::-1]

    def survival(parents, children, context):
        used.add("survival")
        assert all(instance.length(c.tour) == c.length and c.parent is not None for c in children)
        return sorted(parents + children, key=lambda member: member.length)[: len(parents)]

    instance = hga.read("uniform:200")
    plugins = {f.__name__: f for f in (candidates, initial, pairing, mutation, survival)}
    hga.solve(instance, mutation_rate=1, **plugins, **QUICK)
    assert used == set(plugins)


@pytest.mark.parametrize(
    ("kind", "function", "complaint"),
    [
        ("candidates", lambda context: [[200]] * 200, "outside 0 to 199"),
        ("candidates", lambda context: None, "not a list"),
        ("initial", lambda context: [1, 2], "length 2"),
        ("pairing", lambda population, context: [(0, 6)], "not pairs"),
        ("pairing", lambda population, context: None, "not pairs"),
        ("mutation", lambda tour, context: None, "None"),
        ("survival", lambda parents, children, context: parents[1:], "kept 5"),
        ("survival", lambda parents, children, context: [0] * 6, "not a list of the tours"),
    ],
)
def test_faults_of_the_other_kinds_are_caught(kind, function, complaint):
    with pytest.raises(hga.PluginError, match=f"{kind} .*{complaint}"):
        hga.solve("uniform:200", mutation_rate=1, **{kind: function}, **QUICK)


def test_check_operator_passes_the_good_and_fails_the_bad(cli, write):
    write(
        "ops.py",
        "import numpy as np\n"
        "def copy(a, b, context): return a\n"
        "def wild(a, b, context): return np.random.default_rng().permutation(a)\n"
        "def short(a, b, context): return a[:100]\n",
    )
    good = cli("check-operator", "ops.py:copy")
    assert good.status == 0 and good.out.count("100.0%") == 18 and "NO" not in good.out
    assert cli("check-operator", "ops.py:wild").status == 1
    short = cli("check-operator", "ops.py:short")
    assert short.status == 2 and short.out.count("NO") == 2 and "length 100" in short.err
    assert cli("check-operator", "eax", "--set", "strategy=block2").status == 0
    assert cli("check-operator", "double-bridge", "--kind", "mutation").status == 0

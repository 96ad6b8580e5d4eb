"""The examples of the docs, as they stand there."""

import json
import re
import runpy
import sys

import pytest
from helpers import HGA, ROOT, legs

import hga
from hga.config.yaml import read_yaml

pytestmark = pytest.mark.usefixtures("unrendered", "shared_process")
EXAMPLES = ROOT / "docs" / "examples"


def run_script(name, monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.parametrize("name", ["my_ops.py", "my_eax.py", "my_search.py", "deap_loop.py"])
def test_the_docs_show_the_file(name):
    assert (EXAMPLES / name).read_text() in (ROOT / "docs" / "plugins.md").read_text()


STEPS = ["default_step.py", "rhga.py", "mixing.py", "diverse.py", "pursuit.py"]


@pytest.mark.parametrize("name", STEPS)
def test_each_step_is_short_and_public_and_in_the_manual(name):
    source = (EXAMPLES / name).read_text()
    assert len(source.splitlines()) < 60 and not re.search(r"\._[a-z]|hga\.", source)
    assert f"examples/{name}" in (ROOT / "docs" / "steps.md").read_text()


def solve_with_step(name, generations, **settings):
    stop = {"generations": generations, "stagnation": None}
    return hga.solve("uniform:500", step=f"{EXAMPLES / name}", population=16, stop=stop, **settings)


def test_the_deep_search_of_rhga_pays_without_any_crossover():
    result = solve_with_step("rhga.py:Rhga", 1, crossover=None, mutation="swap", mutation_rate=0)
    start = solve_with_step("rhga.py:Rhga", 0)
    before, after = ([tour.length for tour in run.population] for run in (start, result))
    assert len(set(after) - set(before)) == 1 and sum(after) < sum(before)


def test_the_mixing_ga_loses_no_edge_and_gains():
    def edges(result):
        return sorted(
            sorted(leg) for tour in result.population for leg in legs(result.instance, tour)
        )

    start, end = (
        solve_with_step("mixing.py:step", generations, local_search="2-opt")
        for generations in (0, 20)
    )
    assert edges(end) == edges(start) and end.length < start.length


def test_diversity_rises_under_the_bound():
    result = solve_with_step("diverse.py:step", 60)
    assert result.logbook[-1]["entropy"] > 1.1 * result.logbook[0]["entropy"]
    assert max(tour.length for tour in result.population) <= 1.05 * result.logbook[0]["min"]


def test_pursuit_turns_to_the_operator_that_earns():
    step = {"name": f"{EXAMPLES / 'pursuit.py'}:Pursuit", "names": ["ap", "eax"]}
    result = hga.solve("uniform:500", step=step, population=16, generations=5, refine="none")
    assert result.metrics["chance of eax"][-1][1] > 0.75


def test_the_eax_variant_and_the_deap_loop_come_near_the_default(monkeypatch, capsys):
    near = 1.002 * hga.solve("uniform:400").length
    variant = hga.solve("uniform:400", crossover=f"{EXAMPLES / 'my_eax.py'}:rarest", population=30)
    assert variant.length < near < hga.solve("uniform:400", population=30, generations=0).length
    assert len(variant.metrics["useful cycles"]) == variant.generations
    assert float(run_script("deap_loop.py", monkeypatch, capsys, "uniform:400")) < near


def test_the_local_search_shortens_tours():
    lengths = [
        hga.solve("uniform:100", initial="random", local_search=search, generations=0).length
        for search in (f"{EXAMPLES / 'my_search.py'}:Swaps", "none")
    ]
    assert lengths[0] < 0.9 * lengths[1]


def test_the_rival_runs_a_program_in_an_experiment(cli, write, tmp_path):
    """The program is hga's own command, which reads and writes TSPLIB files as others do."""
    source = (EXAMPLES / "rival.py").read_text()
    assert source[source.index("def solve") :] in (ROOT / "docs" / "plugins.md").read_text()
    command = [*HGA, "solve", "{problem}", "-qo", "{tour}", "--seed={seed}", "--set=algorithm=lk"]
    rival = {
        "name": f"{EXAMPLES / 'rival.py'}:solve",
        "command": [*command, "--time-limit={seconds}"],
    }
    write("table.csv", "x,y\n" + "".join(f"{i * 7 % 31 / 9},{i * i % 29 / 9}\n" for i in range(30)))
    algorithms = {"rival": {"algorithm": rival}, "lk": {"algorithm": "lk"}}
    config = {"instances": ["uniform:200", "table.csv"], "seeds": [4], "algorithms": algorithms}
    write("e.yaml", json.dumps(config | {"stop": {"time_limit": 300}}))
    assert cli("run", "e.yaml", "--out", "out").status == 0
    lengths = [run.length for run in hga.load_results(tmp_path / "out")]
    assert lengths[0] == lengths[1] and lengths[2] == pytest.approx(lengths[3], rel=0.05)


def test_the_tuning_recipe_judges_on_other_instances(monkeypatch, capsys, write, tmp_path):
    assert (EXAMPLES / "tune.py").read_text() in (ROOT / "docs" / "experiments.md").read_text()
    monkeypatch.chdir(write("my_ops.py", (EXAMPLES / "my_ops.py").read_text()).parent)
    printed = run_script("tune.py", monkeypatch, capsys, "2")
    tuning, test = (hga.load_results(tmp_path / "results" / name) for name in ("tuning", "test"))
    assert len(test) == 60 and not {run.instance for run in tuning} & {run.instance for run in test}
    assert f"'block': {test[1].settings['crossover']['block']}" in printed
    assert "over 30 instances" in (tmp_path / "results" / "test" / "report.html").read_text()


def test_the_citation_names_this_version():
    assert read_yaml(ROOT / "CITATION.cff").data["version"] == hga.__version__


def test_the_readmes_crossover_does_its_share(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1], {})
    unaided = hga.solve("clustered:1000", population=20, generations=0).length
    assert int(capsys.readouterr().out) < unaided

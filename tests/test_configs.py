import importlib
import json
import os
import sys

import numpy as np
import pytest
from helpers import ROOT

import hga
from hga.config.yaml import read_yaml
from hga.experiment.planning import make_plan

pytestmark = pytest.mark.usefixtures("unrendered", "shared_process")
EXPERIMENTS = [
    path
    for folder in ("configs", "docs/examples")
    for path in sorted((ROOT / folder).rglob("*.yaml"))
    if "algorithms" in read_yaml(path).data
]
SHORT = ["--set=instances=[clustered:120]", "--set=seeds=1", "--set=stop={time_limit: 0.1}"]


@pytest.fixture
def script(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        importlib.import_module(f"experiments.{name}").main()
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("path", EXPERIMENTS, ids=lambda path: path.name)
def test_each_experiment_runs_in_short_form(cli, tmp_path, path):
    assert cli("run", path, "--out", "out", "--jobs=1", *SHORT).status == 0
    runs = hga.load_results(tmp_path / "out")
    assert {run.algorithm.partition("[")[0] for run in runs} == set(
        read_yaml(path).data["algorithms"]
    )


@pytest.mark.parametrize("path", EXPERIMENTS, ids=lambda path: path.name)
def test_each_experiment_is_valid_in_full(data, path, monkeypatch):
    monkeypatch.setenv("HGA_DATA", f"{data}{os.pathsep}{data / 'validation'}")
    assert make_plan(path).tasks


def test_the_solve_config_runs(cli):
    outcome = cli("solve", "clustered:100", "--config", ROOT / "configs" / "solve.yaml", "--json")
    assert sorted(json.loads(outcome.out)["tour"]) == list(range(100))


def test_the_papers_tables_come_from_its_config(data, cli, script, tmp_path):
    short = "--set=instances=[d493]", "--set=seeds=2"
    cli("run", ROOT / "configs" / "findings" / "paper.yaml", "--out", "out", *short)
    ends = [run.length for run in hga.load_results(tmp_path / "out") if run.algorithm == "paper"]
    assert f"{np.mean(ends):.0f} (35875)" in script("paper_tables", tmp_path / "out")


def test_list_quality_agrees_with_the_library(data, script):
    tour = hga.read_tour(data / "tours" / "a280.opt.tour", hga.read("a280"))
    missed = hga.build_candidates("a280", candidates={"name": "nearest"}).missed(tour)
    printed = script("list_quality", data, "--instances", "a280")
    assert f"| {len(missed):.1f} | 20.0 |" in printed.splitlines()[2]


def test_the_measurements_of_large_instances_run_on_small_ones(data, script):
    printed = script("large", data, "berlin52", 1, "--solver", "hga", "chained-lk", "--since", 1)
    assert "s: 0.000%" in printed.splitlines()[0] and "least lead of hga over chained-lk" in printed
    assert "for 2.0-fold" in script("passes", "scaling", "uniform:200", "uniform:400")
    assert "1 distinct tour(s)" in script("passes", "cluster", "uniform:400")


PUBLISHED = sorted(set((ROOT / "configs" / "published").iterdir()) - set(EXPERIMENTS))


@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: path.name)
def test_each_published_algorithm_runs_alone_and_with_no_idle_setting(path, caplog):
    result = hga.solve("uniform:60", path, threads=1)
    assert "Departures" in path.read_text() and "no effect" not in caplog.text
    assert set(result.logbook.select("restart")) <= {0} and not {"kicks", "potentials"} & {
        *result.phases
    }
    assert result.length < (2 if path.stem == "genitor" else 1.05) * hga.solve("uniform:60").length


def test_the_guard_runs_two_checkouts(data, script):
    assert "| small: seconds |" in script("guard", ROOT, data, "--only", "small", "--seeds", 1)

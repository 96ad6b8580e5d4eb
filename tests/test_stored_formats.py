"""Files in `stored/vN` were written by format version N. They are never made again."""

import json
import shutil

import pytest
from helpers import ROOT

import hga


@pytest.fixture(params=sorted((ROOT / "tests" / "stored").iterdir()), ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_config_and_its_checkpoint_go_on(stored):
    instance, config = hga.read(stored / "cities.csv"), stored / "config.yaml"
    result = hga.solve(instance, config, checkpoint=stored / "checkpoint.npz", generations=2)
    assert result.length == json.loads((stored / "expected.json").read_text())["checkpoint"]
    longer = hga.solve(instance, config, checkpoint=stored / "checkpoint.npz", generations=4)
    assert longer.logbook[:2] == result.logbook and longer.generations == 4


def test_candidate_lists_load(stored):
    source = {"name": "file", "path": stored / "lists.npz"}
    lists = hga.build_candidates(stored / "cities.csv", candidates=source).lists
    assert lists[0].tolist() == json.loads((stored / "expected.json").read_text())["first list"]


def test_a_result_folder_loads_and_reports(stored, cli):
    runs, instance = hga.load_results(stored / "campaign"), hga.read(stored / "cities.csv")
    assert len(runs) == 2 and all(instance.length(run.tour) == run.length for run in runs)
    assert cli("report", stored / "campaign").status == 0
    assert (stored / "campaign" / "report.html").read_text().count("<img") == 2

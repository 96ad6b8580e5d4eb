import csv
import json
import subprocess
import sys

import pytest
from helpers import CASES

import hga

EXPECTED = [
    (folder / case["file"], case)
    for folder in (CASES, CASES.with_name("field"))
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines())
]


@pytest.mark.parametrize(
    ("path", "case"), EXPECTED, ids=[f"{c['file']} {c['flags']}" for _, c in EXPECTED]
)
def test_the_cases(cli, path, case):
    status, out, err = cli("solve", path, "--json", *case["flags"].split())
    if case["length"] == "error":
        assert (status, out) == (2, "") and err.count("\n") == 1 and case["file"] in err
    else:
        assert json.loads(out)["length"] == pytest.approx(float(case["length"]), rel=1e-8)
    if "says" in case:
        notes = [line for line in err.splitlines() if line.startswith("note: ")]
        assert case["says"] in "".join(notes)
        assert case["says"] or not notes or path.name in ("triangle-two-labels.csv",)


def test_the_gap_is_shown_for_a_known_instance_only(data, cli):
    assert "0.0000% above 7542" in cli("solve", "berlin52").out
    assert "gap" not in cli("solve", "uniform:52").out


def test_the_route_table_holds_the_users_rows_as_text(cli, write, tmp_path):
    write("t.csv", 'name,x,y,note\n=1+1,0,0,@a\nB,-3,0,\n"C, D",-3,4,ok\n[red]\x1b[2J,0,4,+cmd\n')
    outcome = cli("solve", "t.csv", "--output", "route.csv", "--start", "b", "--end", "C, D")
    assert "[red]\\x1b[2J" in outcome.out
    with (tmp_path / "route.csv").open(encoding="utf-8-sig") as route:
        rows = list(csv.DictReader(route))
    assert [row["name"] for row in rows] == ["B", "'=1+1", "[red]\x1b[2J", "C, D"]
    assert [row["note"] for row in rows] == ["", "'@a", "'+cmd", "ok"]
    assert [row["x"] for row in rows] == ["-3", "0", "0", "-3"]
    assert [float(row["leg_length"]) for row in rows] == [3, 4, 3, 0]


@pytest.mark.parametrize("source", ["date-line.csv", "one-way.atsp", "one-city.tsp"])
@pytest.mark.parametrize(("name", "mark"), [("t.png", b"\x89PNG"), ("t.svg", b"<svg")])
def test_plots(cli, tmp_path, source, name, mark):
    assert cli("solve", CASES / source, "--plot", name).status == 0
    assert mark in (tmp_path / name).read_bytes()[:400]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--output nowhere/t.tour", "cannot be written"),
        ("--output .", "a folder"),
        ("--output t.csv", "would overwrite"),
        ("--plot t.gif", ".png, .svg or .pdf"),
        ("--checkpoint nowhere/c.npz", "cannot be written"),
        ("--time-limit -1", "stop.time_limit"),
        ("--threads 0", "threads"),
        ("--target many", "stop.target"),
        ("--set seed", "key=value"),
        ("--start 9", "no city '9'"),
        ("--config none.yaml", "none.yaml: cannot be read"),
    ],
)
def test_bad_arguments_fail_before_the_search(cli, write, arguments, complaint):
    write("t.csv", "x,y\n1,2\n3,4\n")
    status, out, err = cli("solve", "t.csv", *arguments.split())
    assert (status, out) == (2, "") and complaint in err and "solving" not in err


def test_the_bound_and_a_warm_start(cli):
    first = json.loads(cli("solve", "uniform:80", "--json", "--bound", "-o", "best.tour").out)
    assert 0.97 * first["length"] < first["lower_bound"] <= first["length"]
    again = cli("solve", "uniform:80", "--start-tour", "best.tour", "--time-limit", 0, "--bound")
    assert f"length   {first['length']}" in again.out and "above optimal" in again.out


def test_help_and_reading_load_nothing_heavy():
    code = "import sys, hga, hga.cli; hga.read('uniform:5'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "hga.cli" in loaded
    assert not {"numba", "scipy", "matplotlib", "deap", "pooch"} & set(loaded.split())


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (CASES.parents[1] / "docs" / "reference.md").read_text()
    assert all(getattr(hga, name) and f"hga.{name}" in reference for name in hga.__all__)

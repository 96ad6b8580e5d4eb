import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT

import hga
from experiments.large import least_lead
from experiments.list_sources import class_of
from experiments.race.course import Course
from experiments.race.standings import publish

HEAD = "TYPE: {}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\n"
TABLE = HEAD + "EDGE_WEIGHT_SECTION\n{}\nEOF\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.atsp", TABLE.format("ATSP", "FULL_MATRIX", "9 1 2 4 8 9 16 32 64 3 9 5 7 11 13 9")),
        ("a.tsp", TABLE.format("TSP", "UPPER_ROW", "1 2 4 8 16 32")),
        ("a.tsp", TABLE.format("TSP", "LOWER_DIAG_ROW", "0 1 0 2 4 0 8 16 32 0")),
        (
            "a.tsp",
            "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_3D\nNODE_COORD_SECTION\n"
            "1 0 0 0\n2 10 0 5\n3 7 20 1\n4 3 3 30\nEOF\n",
        ),
    ],
)
def test_the_race_measures_and_writes_what_hga_reads(write, name, text):
    path = write(name, text)
    course = Course.find("a", [path.parent])
    for instance in (hga.read(path), hga.read(write("copy/b.tsp", course.as_tsplib()))):
        for tour in ([0, 1, 2, 3], [3, 2, 1, 0], [0, 2, 1, 3]):
            assert course.measure(tour) == instance.length(np.array(tour))


def test_a_miss_is_charged_to_the_runs_that_got_there(tmp_path):
    def run(entrant, seconds, length):
        own = {"entrant": entrant, "seconds": seconds, "trace": [(seconds, length)]}
        return own | {"instance": "a", "optimum": 1000, "goal": 0.01}

    runs = [run("hga:9", 1, 1000), run("hga:9", 3, 1000)]
    runs += [run("ga-eax-restart:9", 3, 1000), run("ga-eax-restart:9", 9, 1001)]
    publish(runs, 0.01, tmp_path)
    loose, tight = (tmp_path / "standings.md").read_text().split("to 0.01%")
    assert "| a | 2 (2/2) | 12 (1/2) | 6.0 |" in tight
    assert "95% interval |  |  | 1.0 to 18.0 |" in tight  # 3 s against 3, and 18 against 1
    assert "to 0.1%" in loose and "| a | 2 (2/2) |\n" in loose  # the peer was given no such goal


def test_the_race_checks_tours_and_runs_without_peers(data, tmp_path):
    course = Course.find("berlin52", [data])
    tour = hga.read_tour(data / "tours" / "berlin52.opt.tour", hga.read("berlin52")).tolist()
    assert course.measure(tour) == course.optimum
    with pytest.raises(ValueError, match="not a tour"):
        course.measure([*tour[1:], tour[1]])
    arguments = "--instances berlin52 --entrants hga:10 ga-eax:30 --seeds 1"
    command = [sys.executable, "-m", "experiments.race", "--data", data, "--out", tmp_path]
    assert "(1/1)" in subprocess.check_output([*command, *arguments.split()], cwd=ROOT, text=True)


def test_standings_give_a_peer_its_best_setting(tmp_path):
    def run(entrant, *trace):
        return {"instance": "i", "entrant": entrant, "optimum": 100, "seconds": 9, "trace": trace}

    runs = [run("hga:2", (0.1, 100)), run("hga:60", (1, 100)), run("lkh:30", (1, 101))]
    runs += [run("ga-eax:30", (2, 100)), run("ga-eax:30", (2, 101)), run("ga-eax:100", (4, 100))]
    publish(runs, 0.0, tmp_path)
    row = "| i | 1 (1/1) | 4 (1/1), 100 tours | 4.0 | > 9 (0/1) | > 9.0 |"
    assert row in (tmp_path / "standings.md").read_text()


def test_a_lead_is_that_of_our_worst_run_over_their_best_at_the_worst_moment():
    ours, theirs = [[(1, 50), (4, 20)], [(2, 40), (3, 30)]], [[(3, 55)], [(2, 70), (5, 33)]]
    assert least_lead(ours, theirs, range(6)) == (3, 5)
    assert least_lead(ours, theirs, range(5)) == (5, 3)
    assert least_lead(theirs, ours, range(6)) == (-math.inf, 1)


def test_cities_are_clustered_if_they_leave_much_of_their_box_empty():
    uniform = np.random.default_rng(1).random((400, 2))
    two_towns = np.concatenate([uniform[:200], uniform[200:] + 3])
    assert class_of(uniform) == "even"
    assert class_of(np.tile(uniform, (3, 1)) * 1000) == "even"
    assert class_of(two_towns) == "clustered"

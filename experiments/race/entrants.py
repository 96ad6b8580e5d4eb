"""How each solver is run. Every run is a process of its own.

GA-EAX and LKH are charged their CPU time, which is never more than the time on the clock.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from .course import Course

Trace = list[tuple[float, int]]


@dataclass(frozen=True)
class Finish:
    """A run's tour, its (seconds, best length) pairs, and what it used."""

    tour: list[int] | None
    trace: Trace
    seconds: float
    megabytes: float


def length_at(trace: Trace, moment: float) -> float:
    return min((length for seconds, length in trace if seconds <= moment), default=math.inf)


def _watch(command: list[str], folder: str, pattern: str = "$^") -> tuple[Trace, float, float]:
    """Run a solver; return each new best length that it prints, its CPU time and peak memory.

    All that it prints is kept in the folder's `printed.txt`.
    """
    trace: Trace = []
    with (
        subprocess.Popen(
            ["stdbuf", "-oL", *command], stdout=subprocess.PIPE, text=True, cwd=folder
        ) as child,
        Path(folder, "printed.txt").open("w") as printed,
    ):
        assert child.stdout is not None
        process = psutil.Process(child.pid)
        for line in child.stdout:
            printed.write(line)
            found = re.match(pattern, line)
            if found and (not trace or int(found[1]) < trace[-1][1]):
                trace.append((sum(process.cpu_times()[:2]), int(found[1])))
        usage = os.wait4(child.pid, 0)[2]
    return trace, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def run_ga_eax(course: Course, seed: int, executable: Path, population: int, cap: int) -> Finish:
    """One trial, to convergence or for `cap` CPU seconds; then it has written no tour.

    Its seed is fixed, so repeats number the cities differently.
    """
    size = course.size
    shift = (seed - 1) * 37 % size
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "course.tsp").write_text(course.as_tsplib(shift))
        command = [str(executable.resolve()), "1", "out", str(population), "30", "course.tsp"]
        command = ["prlimit", f"--cpu={cap}", *command]
        trace, seconds, megabytes = _watch(command, folder, r"(?:\d+:|n = 0 val =) (\d+)")
        if seconds > cap - 1:
            return Finish(None, trace, seconds, megabytes)
        cities = Path(folder, "out_BestSol").read_text().split()[2:]
    return Finish([(int(c) - 1 + shift) % size for c in cities], trace, seconds, megabytes)


def run_ga_eax_restart(
    course: Course, seed: int, executable: Path, limit: float, goal: int
) -> Finish:
    """Its defaults. It seldom prints progress, and a tour only at the goal."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "course.tsp").write_text(course.as_tsplib())
        arguments = ["course.tsp", 100, 30, goal, math.ceil(limit), seed]
        command = [str(executable.resolve()), *map(str, arguments)]
        pattern = r"(?:\d+:|Find optimal solution|bestval =)\s(\d+)"
        trace, seconds, megabytes = _watch(command, folder, pattern)
        *_, cities, verdict = Path(folder, "printed.txt").read_text().strip().splitlines()
    tour = [int(city) - 1 for city in cities.split()] if verdict == "Successful" else None
    return Finish(tour, trace, seconds, megabytes)


def run_linkern(course: Course, seed: int, executable: Path, limit: float) -> Finish:
    """Concorde's chained LK with its defaults, for so many CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "course.tsp").write_text(course.as_tsplib())
        arguments = ["-s", seed, "-t", limit, "-R", 10**9, "-o", "edges.txt", "course.tsp"]
        _, seconds, megabytes = _watch([str(executable.resolve()), *map(str, arguments)], folder)
        edges = Path(folder, "edges.txt").read_text().splitlines()[1:]
    return Finish([int(edge.split()[0]) for edge in edges], [], seconds, megabytes)


_LKH = """
import json, sys, time
from elkai import _elkai
start = time.process_time()
tour = _elkai.solve_problem(sys.argv[1], open("course.tsp").read())
json.dump([start, time.process_time(), tour], open("result.json", "w"))
"""


def run_lkh(course: Course, seed: int, limit: float, more: str = "") -> Finish:
    """Runs of N trials until the optimum or the limit; the interpreter's start is not charged.

    On tables its own alpha lists are the better ones. `more` parameters win over those here.
    """
    lists = "ALPHA" if course.is_table else "POPMUSIC"
    parameters = (
        f"PROBLEM_FILE = :stdin:\nCANDIDATE_SET_TYPE = {lists}\nINITIAL_PERIOD = 100\n"
        f"TRACE_LEVEL = 1\nRUNS = 1000\nSEED = {seed * 1000}\n"
        f"POPULATION_SIZE = 10\nTIME_LIMIT = {limit}\nTOTAL_TIME_LIMIT = {limit}\n"
    )
    parameters += f"OPTIMUM = {course.optimum}\n" if course.optimum else ""
    parameters += more
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "course.tsp").write_text(course.as_tsplib())
        cap = math.ceil(2 * limit) + 5  # its own limit leaves out the preprocessing
        command = ["prlimit", f"--cpu={cap}", sys.executable, "-c", _LKH, parameters]
        trace, seconds, megabytes = _watch(command, folder, r"(?:\*|Run) \d+: Cost = (\d+)")
        if not Path(folder, "result.json").exists():
            return Finish(None, trace, seconds, megabytes)
        start, end, tour = json.loads(Path(folder, "result.json").read_text())
    trace = [(max(seconds - start, 0.01), length) for seconds, length in trace]
    return Finish([city - 1 for city in tour], trace, end - start, megabytes)


def popmusic_lists(course: Course, seed: int) -> tuple[list[list[int]], float]:
    """Return the five candidates that LKH gives each city, and the CPU time that it took."""
    parameters = (
        "PROBLEM_FILE = :stdin:\nCANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\n"
        f"CANDIDATE_FILE = lists.txt\nRUNS = 1\nMAX_TRIALS = 0\nSEED = {seed * 1000}\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "course.tsp").write_text(course.as_tsplib())
        _watch([sys.executable, "-c", _LKH, parameters], folder)
        start, end, _ = json.loads(Path(folder, "result.json").read_text())
        lines = Path(folder, "lists.txt").read_text().splitlines()[1 : course.size + 1]
    # A line has a city, its parent in the 1-tree, a count, and each candidate with its alpha.
    rows = sorted([int(word) - 1 for word in line.split()] for line in lines)
    return [row[3::2] for row in rows], end - start


_FAST_TSP = """
import json, sys, time
import fast_tsp, numpy
matrix = numpy.load("matrix.npy")
start = time.perf_counter()
tour = fast_tsp.find_tour(matrix, float(sys.argv[1]))
json.dump([time.perf_counter() - start, list(tour)], open("result.json", "w"))
"""


def run_fast_tsp(course: Course, seed: int, limit: float) -> Finish:
    """It takes no seed and prints no progress. Building its matrix is not charged.

    Its distances are 16-bit, so larger ones are scaled down.
    """
    with tempfile.TemporaryDirectory() as folder:
        rows = [course.distances(city, np.arange(course.size)) for city in range(course.size)]
        scale = min(65535 / max(row.max() for row in rows), 1.0)
        np.save(Path(folder, "matrix.npy"), np.rint(np.array(rows) * scale).astype(np.uint32))
        megabytes = _watch([sys.executable, "-c", _FAST_TSP, str(limit)], folder)[2]
        seconds, tour = json.loads(Path(folder, "result.json").read_text())
    return Finish(tour, [(seconds, course.measure(tour))], seconds, megabytes)


def run_hga(
    course: Course,
    seed: int,
    limit: float,
    goal: int,
    more: Sequence[str] = ("--threads=1",),
    checkout: Path | None = None,
) -> Finish:
    """Like the peers, it is told the goal only so that it can stop there."""
    command = [sys.executable, "-m", "hga", "solve", str(course.path.resolve()), "--json", "-q"]
    command += [f"--seed={seed}", f"--time-limit={limit}", f"--target={goal}", *more]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=checkout) as child:
        assert child.stdout is not None
        result = json.load(child.stdout)
        megabytes = os.wait4(child.pid, 0)[2].ru_maxrss / 1024
    trace = [(seconds, length) for seconds, length in result["trace"]]
    return Finish(result["tour"], trace, result["seconds"], megabytes)

"""Run hga and its peers in turn, check every tour, and print the standings."""

import argparse
import importlib.util
import json
import os
import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

from .course import Course
from .entrants import Finish, run_fast_tsp, run_ga_eax, run_hga, run_lkh

INSTANCES = "d493 xit1083 nrw1379 u2152 pr2392 fl3795 fnl4461 ca4663 rl5915"
ENTRANTS = "ga-eax:100 ga-eax:30 ga-eax:300 lkh:30 fast-tsp:2 fast-tsp:10 hga:2 hga:10 hga:60"
Entrant = Callable[[Course, int], Finish]


def find_entrant(label: str, ga_eax: Path | None, cap: int) -> Entrant | None:
    """The entrant `solver:setting`, or None where that peer is not installed."""
    solver, setting = label.split(":")
    if solver == "ga-eax":
        return (
            partial(run_ga_eax, executable=ga_eax, population=int(setting), cap=cap)
            if ga_eax
            else None
        )
    run, module = {
        "lkh": (run_lkh, "elkai"),
        "fast-tsp": (run_fast_tsp, "fast_tsp"),
        "hga": (run_hga, "hga"),
    }[solver]
    return partial(run, limit=float(setting)) if importlib.util.find_spec(module) else None


def race(course: Course, label: str, entrant: Entrant, seed: int) -> dict[str, object]:
    finish = entrant(course, seed)
    claimed = finish.trace[-1][1]
    length = course.measure(finish.tour) if finish.tour else claimed
    if length > claimed:
        raise RuntimeError(f"{label} claims {claimed}, but its tour is {length} long")
    if length < claimed:  # LKH does not print what it gains after its last run
        finish.trace.append((finish.seconds, length))
    return {
        "instance": course.name,
        "entrant": label,
        "seed": seed,
        "optimum": course.optimum,
        "seconds": finish.seconds,
        "megabytes": finish.megabytes,
        "trace": finish.trace,
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.race", description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("HGA_DATA", "."))
    parser.add_argument("--out", type=Path, default=Path("results/race"))
    parser.add_argument("--ga-eax", type=Path, help="the GA-EAX executable")
    parser.add_argument("--cap", type=int, default=3600, help="CPU seconds for a run of GA-EAX")
    parser.add_argument("--instances", nargs="+", default=INSTANCES.split())
    parser.add_argument(
        "--entrants",
        nargs="*",
        default=ENTRANTS.split(),
        help="solver:setting, the setting being GA-EAX's population or the others' time limit",
    )
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()

    options.out.mkdir(parents=True, exist_ok=True)
    log = options.out / "runs.jsonl"
    log.touch()
    done = {
        (run["instance"], run["entrant"], run["seed"])
        for run in map(json.loads, log.read_text().splitlines())
    }
    entrants = {
        label: find_entrant(label, options.ga_eax, options.cap) for label in options.entrants
    }
    for label in [label for label, entrant in entrants.items() if entrant is None]:
        print(f"{label} is not installed and stays out", file=sys.stderr)
    for name in options.instances:
        course = Course.read(next(options.data.rglob(f"{name}.tsp")))
        # Entrants take turns, so that a change in the machine's speed meets them all.
        for seed, (label, entrant) in product(range(1, options.seeds + 1), entrants.items()):
            if entrant and (name, label, seed) not in done:
                line = json.dumps(race(course, label, entrant, seed))
                with log.open("a") as file:
                    print(line, file=file)

    from .standings import publish

    publish([json.loads(line) for line in log.read_text().splitlines()], options.out)


if __name__ == "__main__":
    main()

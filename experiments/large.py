"""How one run on a large instance gets on: its gap at fixed moments, and its peak memory."""

import argparse
import math
from pathlib import Path

from .race.course import Course
from .race.entrants import Finish, run_hga, run_lkh

_MOMENTS = (5, 10, 15, 30, 60, 120, 300, 600)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m experiments.large", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with the instance")
    parser.add_argument("instance")
    parser.add_argument("seconds", type=float)
    parser.add_argument("--solver", choices=["hga", "chained-lk", "lkh"], default="hga")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], help="KEY=VALUE for the solver")
    parser.add_argument("--checkout", type=Path, help="another version of hga")
    return parser.parse_args()


def _run(course: Course, options: argparse.Namespace) -> Finish:
    if options.solver == "lkh":
        more = "".join(f"{setting}\n" for setting in options.set)
        return run_lkh(course, options.seed, options.seconds, more)
    settings = [f"algorithm={options.solver}", f"threads={options.threads}", *options.set]
    flags = [f"--set={setting}" for setting in settings]
    return run_hga(course, options.seed, options.seconds, 0, flags, options.checkout)


def main() -> None:
    options = _options()
    course = Course.find(options.instance, [options.data])
    if (known := course.optimum) is None:
        raise SystemExit(f"error: no length is known for {course.name}")

    def show(length: float) -> str:
        return f"{100 * (length / known - 1):.3f}%" if length < math.inf else "no tour"

    finish = _run(course, options)
    for moment in (moment for moment in _MOMENTS if moment < options.seconds):
        lengths = (length for seconds, length in finish.trace if seconds <= moment)
        print(f"{moment} s: {show(min(lengths, default=math.inf))}", end="; ")
    length = course.measure(finish.tour) if finish.tour else math.inf
    print(f"at the end, {finish.seconds:.1f} s: {show(length)}; {finish.megabytes:.0f} MB")


if __name__ == "__main__":
    main()

"""`hga run` and `hga report`."""

import signal
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..formats.cells import printable
from .options import Assignments, Quiet
from .terminal import messages, print_table, say

if TYPE_CHECKING:
    from ..campaign.plan import Plan, Task
    from ..campaign.store import Store

_LISTED_FAILURES = 5


def run(
    config: Annotated[Path, Argument(help="The experiment's YAML file.")],
    out: Annotated[
        Path | None, Option(help="The result folder. [default: results/<the file's name>]")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Runs at a time. [default: all that fit]")
    ] = None,
    assignments: Assignments = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Check and list the runs only.")] = False,
    quiet: Quiet = False,
) -> None:
    """Run an experiment, or what is missing of it, and write its report."""
    from ..campaign.plan import make_plan
    from ..campaign.store import Store
    from ..config.layers import parse_assignments

    plan = make_plan(config, parse_assignments(assignments or ()))
    store = Store(out or Path("results", config.stem))
    if dry_run:
        _list_runs(plan, _missing(plan, store))
        return
    with store.locked():
        store.adopt(plan)
        tasks = _missing(plan, store)
        say(f"{len(plan.tasks)} runs, {len(tasks)} to do")
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            _perform(plan, tasks, store, jobs, scheduler, quiet)
        except KeyboardInterrupt:
            say("interrupted; finished runs are stored, and the same command goes on from there")
            raise Exit(130) from None
        if _publish(store.folder):
            raise Exit(1)


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Rebuild the tables, figures and report of a result folder."""
    from ..campaign.store import Store

    store = Store(folder)
    store.manifest()
    with store.locked():
        _publish(folder)


def _missing(plan: "Plan", store: "Store") -> list["Task"]:
    """Algorithms that differ in name only share their runs."""
    distinct = {task.key: task for task in plan.tasks}
    return [task for task in distinct.values() if not store.is_done(task.key)]


def _list_runs(plan: "Plan", missing: list["Task"]) -> None:
    keys = {task.key for task in missing}
    left = Counter((task.instance, task.algorithm) for task in plan.tasks if task.key in keys)
    rows = [
        [instance, algorithm, str(len(plan.seeds)), str(left[instance, algorithm])]
        for instance in plan.instances
        for algorithm in plan.algorithms
    ]
    print_table(["instance", "algorithm", "runs", "to do"], rows, left=2)
    limits = [task.bundle.settings["stop"]["time_limit"] for task in missing]
    budget = "" if None in limits else f", at most {sum(limits):g} s of search"
    print(f"{len(plan.tasks)} runs, {len(missing)} to do{budget}")


def _job_count(tasks: list["Task"], asked: int | None) -> int:
    from ..search.workers import available_cores

    cores = available_cores()
    threads = [task.bundle.settings["threads"] for task in tasks]
    fitting = max(cores // max(cores if count == "auto" else count for count in threads), 1)
    if asked and asked > fitting:
        say(f"note: {cores} cores have room for {fitting} of these runs at a time", "yellow")
    return min(asked or fitting, fitting)


def _perform(
    plan: "Plan",
    tasks: list["Task"],
    store: "Store",
    jobs: int | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    from rich.progress import MofNCompleteColumn, Progress

    from ..campaign.executors import run_locally, run_on_cluster

    if not tasks:
        return
    if scheduler:
        outcomes = run_on_cluster(tasks, plan.instances, scheduler)
    else:
        outcomes = run_locally(tasks, plan.instances, _job_count(tasks, jobs))
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    live = messages.is_terminal and not quiet
    with closing(outcomes), Progress(*columns, console=messages, disable=not live) as progress:
        bar = progress.add_task("runs", total=len(tasks))
        for done, (task, record) in enumerate(outcomes, 1):
            store.save(task.key, record)
            progress.advance(bar)
            if not (live or quiet) and done * 10 // len(tasks) > (done - 1) * 10 // len(tasks):
                say(f"{done} of {len(tasks)} runs done")


def _publish(folder: Path) -> int:
    """Write the report and print its gist; return how many runs have failed."""
    from ..campaign.statistics import analyse
    from ..report.publish import publish
    from ..report.tables import brief_table
    from ..report.verdict import verdict

    analysis = analyse(folder)
    summaries = publish(analysis, folder)
    print_table(*brief_table(summaries, analysis.manifest["baseline"]), left=2)
    print("", *map(printable, verdict(analysis)), sep="\n")
    for failed in analysis.failed[:_LISTED_FAILURES]:
        cause = (failed.error or "").splitlines()[-1]
        say(f"failed: {failed.algorithm} on {failed.instance}, seed {failed.seed}: {cause}", "red")
    print(f"report: {folder / 'report.html'}")
    return len(analysis.failed)

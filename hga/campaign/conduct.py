"""Carrying out what a result folder lacks of a plan."""

from collections.abc import Generator, Sequence
from contextlib import closing

from .cluster import run_on_cluster
from .local import run_locally
from .plan import Plan, Task
from .store import Store


def missing_tasks(plan: Plan, store: Store) -> list[Task]:
    """Algorithms that differ in name only share their runs."""
    distinct = {task.key: task for task in plan.tasks}
    return [task for task in distinct.values() if not store.is_done(task.key)]


def conduct(
    plan: Plan, tasks: Sequence[Task], store: Store, jobs: int | None, scheduler: str | None
) -> Generator[int, None, None]:
    """Store each run as it ends, and yield how many have."""
    if not tasks:
        return
    if scheduler:
        outcomes = run_on_cluster(tasks, plan.instances, scheduler)
    else:
        outcomes = run_locally(tasks, plan.instances, jobs)
    with closing(outcomes):
        for done, (task, record) in enumerate(outcomes, 1):
            store.save(task.key, record)
            yield done

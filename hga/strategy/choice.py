"""The algorithm `hga`: a proof, regions or whole populations, as the instance's size suggests."""

from ..config.schema import Settings
from ..running.job import Job
from ..running.promptly import promptly
from ..running.settings import built_in_algorithm
from .regions import Regions
from .restarts import Restarts
from .small import is_small, try_proof


def has_tasks(settings: Settings) -> bool:
    """Whether a cluster would get any work, under settings that are suited to the instance."""
    return built_in_algorithm(settings) == "hga" and bool(settings.regions or settings.islands)


def hga(job: Job) -> None:
    """The genetic algorithm, restarted while the budget lasts."""
    in_regions = "passes" in job.resumed.values if job.resumed else bool(job.settings.regions)
    if in_regions:
        if Regions(job).solve():
            promptly(job, lambda: Restarts(job).follow(job.run.best))
        return
    if is_small(job):
        try_proof(job)
    promptly(job, lambda: Restarts(job).solve(job.resumed))

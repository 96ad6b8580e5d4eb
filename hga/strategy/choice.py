"""The algorithm `hga`: a proof, regions or whole populations, as the instance's size suggests."""

from ..running.job import Job
from .regions import Regions
from .restarts import Restarts
from .small import is_small, try_proof


def hga(job: Job) -> None:
    """The genetic algorithm, restarted while the budget lasts."""
    in_regions = "passes" in job.resumed.values if job.resumed else bool(job.settings.regions)
    if in_regions:
        if Regions(job).solve():
            Restarts(job).follow(job.run.best)
        return
    if is_small(job):
        try_proof(job)
    Restarts(job).solve(job.resumed)

"""Runs EpiDiS jobs and sweeps, and returns NumPy arrays and pandas tables.

    import epidis

    with epidis.Client.local() as client:
        results = client.run("my-job.toml", set={"step.1.rate": "1 um/h"})
    print(results.layers)
"""

from .client import Client
from .errors import AccessDenied, BadJob, EpidisError, JobFailed, LimitReached, Mistake, NotFound, Unreachable
from .job import Event, Job, Options, State, Status
from .results import Line, Results
from .source import Source
from .sweep import Axes, Sweep, SweepStatus

__all__ = [
    "AccessDenied", "Axes", "BadJob", "Client", "EpidisError", "Event", "Job", "JobFailed", "LimitReached", "Line",
    "Mistake", "NotFound", "Options", "Results", "Source", "State", "Status", "Sweep", "SweepStatus", "Unreachable",
]

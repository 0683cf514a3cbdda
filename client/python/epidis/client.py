"""The way in: a server, and the jobs and sweeps on it."""

import itertools
import os
import uuid
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import asdict

import pandas as pd

from .connection import Connection, FilePath
from .errors import Unreachable
from .job import Job, Options, State, Status, status_of
from .local import read_environment_file, start_service
from .results import Results
from .source import Source, read_job
from .sweep import Axes, Sweep, axis_messages


def submission(options: Options | None, request_id: str | None) -> dict[str, object]:
    """The id makes it safe to send the request again."""
    return {"options": vars(options or Options()), "request_id": request_id or str(uuid.uuid4())}


class Client:
    """A connection to a server. What is left out comes from EPIDIS_SERVER, EPIDIS_TOKEN and EPIDIS_CA.

    `ca` is the certificate that signed the server's. A server that has answered once may be away for `patience_s`.
    """

    def __init__(self, server: str | None = None, token: str | None = None, ca: FilePath | None = None,
                 patience_s: float = 300) -> None:
        server = server or os.environ.get("EPIDIS_SERVER")
        if not server:
            raise Unreachable("no server is configured. Set EPIDIS_SERVER and EPIDIS_TOKEN, or use Client.local().")
        token = os.environ.get("EPIDIS_TOKEN", "") if token is None else token
        self._connection = Connection(server, token, ca or os.environ.get("EPIDIS_CA"), patience_s)
        self._cleanup = ExitStack()
        self._cleanup.callback(self._connection.close)

    @classmethod
    def from_file(cls, path: FilePath) -> "Client":
        """From the client.env that `epidis serve` writes."""
        variables = read_environment_file(path)
        if not variables.get("EPIDIS_SERVER"):
            raise Unreachable(f"{os.fspath(path)} does not set EPIDIS_SERVER")
        return cls(variables["EPIDIS_SERVER"], variables.get("EPIDIS_TOKEN", ""), variables.get("EPIDIS_CA"))

    @classmethod
    def local(cls, workers: int = 1, data: FilePath | None = None) -> "Client":
        """Starts a service of its own, which stops when the client is closed or the thread that called this ends.

        Its jobs are kept in the folder `data`. Without one they go with it.
        """
        with ExitStack() as service:
            client = cls.from_file(start_service(service, workers, data))
            client._cleanup.push(service.pop_all())
        return client

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def check(self, job: Source, set: Mapping[str, object] | None = None) -> list[str]:
        """Returns the warnings, or raises `BadJob`. `set` overrides keys as `--set` does."""
        return list(read_job(self._connection, job, set).warnings)

    def submit(self, job: Source, set: Mapping[str, object] | None = None, *, options: Options | None = None,
               request_id: str | None = None) -> Job:
        """Queues the job. Submitting it again with the same `request_id` returns the first."""
        spec = read_job(self._connection, job, set).spec
        return self.job(self._connection.call("JobService/SubmitJob", spec=spec, **submission(options, request_id)).id)

    def run(self, job: Source, set: Mapping[str, object] | None = None, *, options: Options | None = None,
            progress: bool | None = None) -> Results:
        """Submits the job and waits for its results. Ctrl-C cancels it."""
        submitted = self.submit(job, set, options=options)
        try:
            return submitted.results(progress)
        except KeyboardInterrupt:
            submitted.cancel()
            raise

    def submit_sweep(self, job: Source, axes: Axes | None = None, *, seeds: Iterable[int] = (),
                     set: Mapping[str, object] | None = None, options: Options | None = None,
                     request_id: str | None = None) -> Sweep:
        """Queues the job for each seed at each point of the grid, whose last axis varies fastest."""
        spec = read_job(self._connection, job, set, partial=True).spec
        sweep = self._connection.call("SweepService/SubmitSweep", spec=spec, axes=axis_messages(axes or {}),
                                      seeds=list(seeds), **submission(options, request_id))
        return self.sweep(sweep.id)

    def job(self, job_id: str | int) -> Job:
        """One that was submitted before, in any way."""
        return Job(self._connection, str(job_id))

    def sweep(self, sweep_id: str | int) -> Sweep:
        """One that was submitted before, in any way."""
        return Sweep(self._connection, str(sweep_id))

    def jobs(self, *states: State | str, labels: Mapping[str, str] | None = None, owner: str = "",
             limit: int | None = None) -> pd.DataFrame:
        """The jobs that the caller may see, newest first, by id. The columns are those of `Status`."""
        names = [f"JOB_STATE_{State(state).name}" for state in states]
        jobs = self._connection.pages("JobService/ListJobs", "jobs", states=names, page_size=min(limit or 1000, 1000),
                                      filter={"labels": labels or {}, "owner": owner})
        rows = [asdict(status_of(job)) for job in itertools.islice(jobs, limit)]
        return pd.DataFrame(rows, columns=list(Status.__annotations__)).set_index("id")

"""A job on the server."""

import enum
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timezone

from .connection import Connection
from .errors import JobFailed, printable
from .progress import progress_bar
from .results import Results
from .schema import Message, optional, pool


class State(str, enum.Enum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    def __str__(self) -> str:
        return str(self.value)

    @property
    def has_ended(self) -> bool:
        return self not in (State.QUEUED, State.RUNNING)


def state_of(message: Message) -> State:
    name = pool().FindEnumTypeByName("epidis.v1.JobState").values_by_number[message.state].name
    return State[name.removeprefix("JOB_STATE_")]


def time_of(message: Message, name: str) -> datetime | None:
    stamp = optional(message, name)
    return None if stamp is None else datetime.fromtimestamp(stamp.seconds + stamp.nanos / 1e9, timezone.utc)


@dataclass(frozen=True)
class Options:
    """How the service treats a job or a sweep. A limit of zero takes the owner's."""

    labels: Mapping[str, str] = field(default_factory=dict)
    shared_with: Sequence[str] = ()
    priority: int = 0
    time_limit_s: float = 0
    memory_limit_bytes: int = 0
    keep: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.shared_with, str):
            raise TypeError(f"shared_with takes a list of users, as in [{self.shared_with!r}]")


@dataclass(frozen=True)
class Status:
    """A job at one moment."""

    id: str
    name: str
    owner: str
    state: State
    progress: float
    attempts: int
    reason: str
    labels: dict[str, str]
    sweep_id: str
    run_time_s: float
    create_time: datetime | None
    start_time: datetime | None
    end_time: datetime | None
    time_left_s: float | None = None
    stall: str = ""


def status_of(job: Message) -> Status:
    return Status(job.id, job.name, job.owner, state_of(job), job.progress, job.attempts, job.reason,
                  dict(job.options.labels), job.sweep_id, job.run_time_s,
                  time_of(job, "create_time"), time_of(job, "start_time"), time_of(job, "end_time"),
                  optional(job, "time_left_s"), job.stall)


@dataclass(frozen=True)
class Event:
    """A change of state or progress. The numbers of the film are None until the job has reported them."""

    number: int
    time: datetime | None
    state: State
    progress: float
    reason: str
    time_s: float | None = None
    thickness_nm: float | None = None
    threading_density_cm2: float | None = None
    inclination_deg: float | None = None
    relaxation_percent: float | None = None
    time_left_s: float | None = None
    stall: str = ""


def event_of(event: Message) -> Event:
    frame = optional(event, "frame")
    film = () if frame is None else (frame.time_s, frame.thickness_nm, frame.threading.density_cm2,
                                     optional(frame, "inclination_deg"), optional(frame, "relaxation_percent"))
    known = Event(event.number, time_of(event, "time"), state_of(event), event.progress, event.reason, *film)
    return replace(known, time_left_s=optional(event, "time_left_s"), stall=event.stall)


class Job:
    """Get one from a `Client`."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self._connection = connection
        self.id = job_id

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def status(self) -> Status:
        return status_of(self._connection.call("JobService/GetJob", job_id=self.id))

    def cancel(self) -> Status:
        """A job that has ended stays as it is."""
        return status_of(self._connection.call("JobService/CancelJob", job_id=self.id))

    def delete(self) -> None:
        """Removes a job that has ended, with its results."""
        self._connection.call("JobService/DeleteJob", job_id=self.id)

    def events(self, after: int = 0) -> Iterator[Event]:
        """Each event after that number, once, until the job ends. It resumes when the connection drops."""
        request: dict[str, object] = {"job_id": self.id, "after_event": after}
        for event in self._connection.stream("JobService/WatchJob", request):
            request["after_event"] = event.number
            yield event_of(event)

    def wait(self, progress: bool | None = None) -> Status:
        """Until the job ends in any way. By default it shows a bar on a terminal and in a notebook."""
        job = self._connection.call("JobService/GetJob", job_id=self.id)
        with progress_bar(job.name, progress) as update:
            for event in self.events(after=job.last_event - 1):
                height = "" if event.thickness_nm is None else f", {event.thickness_nm:.0f} nm"
                update(event.progress, f"{'stalled' if event.stall else event.state}{height}")
        return self.status()

    def results(self, progress: bool | None = None, partial: bool = False) -> Results:
        """Waits for them. Raises `JobFailed` if the job fails or is cancelled, unless `partial` takes what it left."""
        status = self.status()
        if not status.state.has_ended:
            status = self.wait(progress)
        if status.state is State.CANCELLED and not partial:
            raise JobFailed(f"job {self.id} was cancelled")
        if status.state is State.FAILED and not partial:
            raise JobFailed(f"job {self.id} failed: {printable(status.reason)}")
        listed = self._connection.call("JobService/GetResults", job_id=self.id)
        return Results((file.name for file in listed.files), self._read_file)

    def _read_file(self, name: str) -> bytes:
        content = bytearray()
        request: dict[str, object] = {"job_id": self.id, "name": name}
        for chunk in self._connection.stream("JobService/ReadResultFile", request):
            content += chunk.data
            request["offset"] = len(content)
        return bytes(content)

"""One job over a grid of values and seeds."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .connection import Connection
from .job import Job, State, state_of
from .progress import progress_bar
from .schema import Message, optional
from .source import setting

Axes = Mapping[Any, Iterable[Any]]
"""The values of each key. Keys in a tuple move together, and take a tuple of values for each point."""

POLL_SECONDS = 0.25


def axis_messages(axes: Axes) -> list[dict[str, object]]:
    messages: list[dict[str, object]] = []
    for keys, values in axes.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"{keys} takes a list of values, as in [{values!r}]")
        names, points = ((keys,), [(value,) for value in values]) if isinstance(keys, str) else (keys, list(values))
        if any(isinstance(point, str) or len(point) != len(names) for point in points):
            raise ValueError(f"each point of {keys} needs a tuple of {len(names)} values")
        for place, key in enumerate(names):
            texts = [setting(key, point[place]) for point in points]
            messages.append({"key": key, "values": texts, "with_previous": place > 0})
    return messages


@dataclass(frozen=True)
class SweepStatus:
    """A sweep at one moment. `counts` has the number of its jobs in each state."""

    id: str
    name: str
    state: State
    progress: float
    counts: dict[State, int]


def sweep_status_of(sweep: Message) -> SweepStatus:
    counts = {state: getattr(sweep.jobs, state.value) for state in State}
    return SweepStatus(sweep.id, sweep.name, state_of(sweep), sweep.progress, counts)


def row_of(table: Message, row: Message) -> dict[str, object]:
    cells: dict[str, object] = {key.key: value.number if value.HasField("number") else value.text
                                for key, value in zip(table.keys, row.values)}
    cells["succeeded"] = row.jobs.succeeded
    for quantity, statistic in zip(table.quantities, row.statistics):
        for column, part in ((quantity, "mean"), (f"{quantity}_stderr", "standard_error")):
            value = optional(statistic, part)
            cells[column] = np.nan if value is None else value
        cells[f"{quantity}_count"] = statistic.count
    cells["job_ids"] = list(row.job_ids)
    return cells


class Sweep:
    """Get one from a `Client`."""

    def __init__(self, connection: Connection, sweep_id: str) -> None:
        self._connection = connection
        self.id = sweep_id

    def __repr__(self) -> str:
        return f"Sweep({self.id!r})"

    def status(self) -> SweepStatus:
        return sweep_status_of(self._connection.call("SweepService/GetSweep", sweep_id=self.id))

    def cancel(self) -> SweepStatus:
        """Cancels those of its jobs that have not ended."""
        return sweep_status_of(self._connection.call("SweepService/CancelSweep", sweep_id=self.id))

    def delete(self) -> None:
        """Removes a sweep that has ended, with its jobs."""
        self._connection.call("SweepService/DeleteSweep", sweep_id=self.id)

    def wait(self, progress: bool | None = None) -> SweepStatus:
        """Until all its jobs have ended in any way. `progress` is as for `Job.wait`."""
        status = self.status()
        with progress_bar(status.name, progress) as update:
            while True:
                update(status.progress, ", ".join(f"{n} {state}" for state, n in status.counts.items() if n > 0))
                if status.state.has_ended:
                    return status
                time.sleep(POLL_SECONDS)
                status = self.status()

    def jobs(self) -> list[Job]:
        """In the order of the grid, and of the seeds within each point. A deleted job is left out."""
        rows = self._table(["steps"]).rows
        return [Job(self._connection, job_id) for row in rows for job_id in row.job_ids if job_id]

    def table(self, *quantities: str) -> pd.DataFrame:
        """A row for each point, with the mean and standard error over the seeds that have succeeded so far.

        A quantity is a path into summary.json, such as "top.inclination_deg" or "film.stress_MPa". Without any, the
        table has all. `attrs["units"]` gives the unit of each key's numbers.
        """
        table = self._table(quantities)
        frame = pd.DataFrame([row_of(table, row) for row in table.rows])
        frame.attrs["units"] = {key.key: key.unit for key in table.keys}
        return frame

    def _table(self, quantities: Sequence[str]) -> Message:
        return self._connection.call("SweepService/GetSweepTable", sweep_id=self.id, quantities=quantities)

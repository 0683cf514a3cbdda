"""Runs the studies' sweeps through the service, and keeps the finished ones."""

import functools
import gzip
import hashlib
import json
import os
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import epidis
from runs import Line, Run

ROOT = Path(__file__).resolve().parents[2]
Settings = Mapping[str, object]
Record = dict[str, Any]
T = TypeVar("T")


class StudyError(Exception):
    pass


def example(name: str) -> Record:
    return tomllib.loads((ROOT / f"examples/{name}.toml").read_text(encoding="utf-8"))


@functools.cache
def engine_fingerprint() -> str:
    files = sorted(path for path in (ROOT / "engine").rglob("*") if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


@dataclass(frozen=True)
class Plan:
    """One sweep. Its variants all set the same keys."""

    job: Settings
    settings: Settings
    variants: Sequence[Settings]
    seeds: Sequence[int]

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(vars(self), sort_keys=True).encode()).hexdigest()[:16]

    @property
    def axes(self) -> epidis.Axes:
        keys = tuple(self.variants[0])
        return {keys: [tuple(variant[key] for key in keys) for variant in self.variants]} if keys else {}


def record_of(results: epidis.Results) -> Record:
    return {"summary": results.summary,
            "history": {name: list(results.history[name]) for name in ("time_s", "thickness_nm", "misfit_length_nm")},
            "lines": [[line.burgers_nm.tolist(), line.points_nm.tolist()] for line in results.lines]}


def run_of(record: Record, seed: int) -> Run:
    lines = []
    for burgers, points in record["lines"]:
        sign = 1 if points[0][2] <= points[-1][2] else -1
        lines.append(Line(np.array([sign * part for part in burgers]), np.array(points[::sign])))
    return Run(seed, record["summary"], record["history"], lines)


class Lab(ExitStack):
    """Starts a service of its own when a sweep first needs one. A tiny lab shrinks every study to a token."""

    def __init__(self, cache: Path, tiny: bool = False, redraw: bool = False) -> None:
        super().__init__()
        self.cache, self.tiny, self.redraw = cache, tiny, redraw

    def seeds(self, count: int) -> list[int]:
        return list(range(1, 1 + (1 if self.tiny else count)))

    def thickness(self, nanometres: float) -> str:
        return f"{2 if self.tiny else nanometres} nm"

    def some(self, values: Sequence[T]) -> Sequence[T]:
        return [values[0], values[-1]] if self.tiny else values

    def repeat(self, job: Settings, settings: Settings, seeds: Sequence[int] = (1,)) -> list[Run]:
        """A run for each seed."""
        return self.sweep(job, settings, [{}], seeds)[0]

    def sweep(self, job: Settings, settings: Settings, variants: Sequence[Settings],
              seeds: Sequence[int] = (1,)) -> list[list[Run]]:
        """For each variant, a run for each seed."""
        records = iter(self._records(Plan(job, settings, variants, seeds)))
        return [[run_of(next(records), seed) for seed in seeds] for _ in variants]

    def _records(self, plan: Plan) -> list[Record]:
        path = self.cache / f"{plan.key}.json.gz"
        kept = json.loads(gzip.decompress(path.read_bytes())) if path.exists() else {}
        if kept and (self.redraw or kept["engine"] == engine_fingerprint()):
            return list(kept["records"])
        if self.redraw:
            raise StudyError(f"{self.cache} lacks a sweep of \"{plan.job['name']}\". Run without --redraw.")
        records = self._run(plan)
        draft = path.with_suffix(".part")
        draft.write_bytes(gzip.compress(json.dumps({"engine": engine_fingerprint(), "records": records}).encode()))
        draft.replace(path)
        return records

    @functools.cached_property
    def _client(self) -> epidis.Client:
        self.cache.mkdir(parents=True, exist_ok=True)
        workers = len(os.sched_getaffinity(0))
        return self.enter_context(epidis.Client.local(workers, self.cache / f"service-{engine_fingerprint()}"))

    def _run(self, plan: Plan) -> list[Record]:
        # With the same request id, a sweep that was interrupted goes on from where it was.
        sweep = self._client.submit_sweep(plan.job, plan.axes, seeds=plan.seeds, set=plan.settings,
                                          options=epidis.Options(time_limit_s=3600), request_id=plan.key)
        sweep.wait()
        try:
            return [record_of(job.results(progress=False)) for job in sweep.jobs()]
        except epidis.JobFailed as error:
            sweep.delete()
            raise StudyError(f"in \"{plan.job['name']}\" with {plan.settings}, {error}") from error

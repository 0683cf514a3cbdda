#!/usr/bin/python3
"""Starts EpiDiS workers as Slurm jobs, as the queue demands, until SIGTERM.

It and the workers take EPIDIS_SERVER, EPIDIS_TOKEN (a worker's) and EPIDIS_CA from its environment.
"""

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

# Slurm forgets a job some minutes after its end, so that is how long failures hold back new workers.
FAILURES_TO_PAUSE = 3
# From a job's start until its worker waits at the server.
START_SECONDS = 10


class CommandFailed(Exception):
    pass


@dataclass(frozen=True)
class SlurmJob:
    id: str
    state: str
    age_seconds: float

    @property
    def is_coming(self) -> bool:
        return self.state in ("PENDING", "CONFIGURING") or self.state == "RUNNING" and self.age_seconds < START_SECONDS

    @property
    def is_active(self) -> bool:
        return self.state in ("PENDING", "CONFIGURING", "RUNNING", "SUSPENDED")


def log(message: str) -> None:
    print(f"epidis-slurm: {message}", file=sys.stderr, flush=True)


def output_of(command: list[str], text: str = "", **variables: str) -> str:
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, env={**os.environ, **variables})
    except OSError as error:
        raise CommandFailed(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise CommandFailed(done.stderr.strip() or f"{command[0]} exited with status {done.returncode}")
    return done.stdout


def unmet_demand(options: argparse.Namespace) -> int:
    queue = json.loads(output_of([str(options.bin / "epidis"), "queue", "--json"]))
    return int(queue["startable_jobs"]) - int(queue["idle_workers"])


def slurm_jobs(name: str) -> list[SlurmJob]:
    command = ["squeue", "--me", "--all", "--noheader", "--states=all", f"--name={name}", "--format=%i %T %S"]
    # The user's own SQUEUE_ settings could hide some of the workers.
    unset = [f"--unset={variable}" for variable in os.environ if variable.startswith("SQUEUE_")]
    rows = [line.split() for line in output_of(["env", *unset, *command], SLURM_TIME_FORMAT="%s").splitlines()]
    return [SlurmJob(job, state, time.time() - int(start) if start.isdigit() else 0) for job, state, start in rows]


def batch_script(options: argparse.Namespace) -> str:
    worker = [str(options.bin / "epidis-worker"), f"--exit-when-idle={options.idle}",
              f"--stop-after={60 * options.time - options.margin}"]
    if options.ranks > 1:
        worker = [*shlex.split(options.launcher), "-n", str(options.ranks), *worker]
    return f"#!/bin/sh\nexport OMP_NUM_THREADS={options.threads}\nexec {shlex.join(worker)}\n"


def start_worker(options: argparse.Namespace) -> None:
    # The token travels in the environment, since anyone can read a job's command line.
    command = ["sbatch", "--parsable", "--output=epidis-worker-%j.log", "--no-requeue", *options.sbatch, "--export=ALL",
               f"--job-name={options.name}", f"--time={options.time}", f"--ntasks={options.ranks}",
               f"--cpus-per-task={options.threads}"]
    log(f"submitted Slurm job {output_of(command, batch_script(options)).strip()}")


def withdraw(jobs: list[SlurmJob]) -> None:
    """One that has started meanwhile is left alone."""
    for job in jobs:
        output_of(["scancel", "--state=PENDING", job.id])
        log(f"withdrew Slurm job {job.id}, since no job waits for it")


def adjust(options: argparse.Namespace) -> None:
    jobs = slurm_jobs(options.name)
    demand = max(0, unmet_demand(options))
    withdraw(sorted((job for job in jobs if job.state == "PENDING"), key=lambda job: int(job.id))[demand:])
    wanted = min(demand - sum(job.is_coming for job in jobs), options.max_workers - sum(job.is_active for job in jobs))
    failed = [job.id for job in jobs if job.state == "FAILED"]
    if wanted > 0 and len(failed) >= FAILURES_TO_PAUSE:
        raise CommandFailed(f"no new workers for now, since Slurm jobs {', '.join(failed)} failed. See their logs.")
    for _ in range(wanted):
        start_worker(options)


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")
        return int(text)

    return whole_number


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epidis-slurm", description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--max-workers", type=at_least(1), default=10, metavar="N", help="pending and running together")
    add("--threads", type=at_least(1), default=1, metavar="N", help="cores for each rank")
    add("--ranks", type=at_least(1), default=1, metavar="N", help="MPI ranks of each worker")
    add("--launcher", default="mpirun --bind-to none", metavar="COMMAND", help="Open MPI's, for several ranks")
    add("--time", type=at_least(1), default=240, metavar="MINUTES", help="time limit of each Slurm job")
    add("--margin", type=at_least(1), default=120, metavar="SECONDS", help="a worker stops this long before the limit")
    add("--idle", type=at_least(0), default=60, metavar="SECONDS", help="a worker exits after this long without a job")
    add("--interval", type=at_least(1), default=30, metavar="SECONDS", help="between looks at the queue")
    add("--once", action="store_true", help="look once and exit, as for cron")
    add("--name", default="epidis-worker", help="of the Slurm jobs; give each pool its own")
    add("--bin", type=Path, default=Path(__file__).resolve().parent, metavar="DIR",
        help="holds epidis and epidis-worker, here and on the nodes")
    add("sbatch", nargs="*", metavar="-- OPTION", help="for sbatch, such as --partition=long")
    return parser


def parse_options() -> argparse.Namespace:
    parser = make_parser()
    options = parser.parse_args()
    if options.margin >= 60 * options.time:
        parser.error(f"--margin of {options.margin} s leaves nothing of --time, which is {60 * options.time} s")
    options.bin = options.bin.resolve()
    return options


def try_to_adjust(options: argparse.Namespace) -> bool:
    try:
        adjust(options)
    except CommandFailed as error:
        log(str(error))
        return False
    return True


def main() -> int:
    """A fault at the first look is likely a wrong setting, and ends it. A later one is likely an outage."""
    options = parse_options()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    if not try_to_adjust(options):
        return 3
    while not options.once:
        time.sleep(options.interval)
        try_to_adjust(options)
    return 0


if __name__ == "__main__":
    sys.exit(main())

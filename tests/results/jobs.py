"""Runs jobs as a user does, and reads their result files."""

import csv
import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EPIDIS_BUILD_DIR", ROOT / "build"))
MAIN = ROOT / "examples/algan-on-aln.toml"
QUICK = ROOT / "tests/reference/inclination/paper.toml"
STATIC = ROOT / "tests/reference/stress/multilayer-loop.toml"
ENDLESS = ROOT / "tests/service/jobs/endless.toml"
FAILING = ROOT / "tests/service/jobs/failing.toml"
JOBS = Path(__file__).resolve().parent / "jobs"
RIDGE = JOBS / "ridge.toml"

_scratch = tempfile.TemporaryDirectory(prefix="epidis-results-")


def new_folder():
    return Path(tempfile.mkdtemp(dir=_scratch.name))


def clean_environment(**variables):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("EPIDIS_", "PYTHON", "GIT_"))}
    return {**kept, "EPIDIS_HOME": f"{_scratch.name}/home", "OMP_NUM_THREADS": "1", **variables}


def output_of(*command, env=None, **options):
    done = subprocess.run(command, env=env or clean_environment(), capture_output=True, text=True, **options)
    if done.returncode != 0:
        raise RuntimeError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def run_into(out, job, *settings):
    output_of(BUILD / "bin/epidis", "run", job, "--out", out, *(f"--set={setting}" for setting in settings))
    return out


@functools.cache
def results_of(job, *settings):
    return run_into(new_folder(), job, *settings)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def rows_of(path):
    with path.open() as file:
        return [{key: float(cell or "nan") for key, cell in row.items()} for row in csv.DictReader(file)]

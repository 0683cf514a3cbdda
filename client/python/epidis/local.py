"""A service on this machine that ends with the program."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from .connection import FilePath
from .errors import Unreachable


def read_environment_file(path: FilePath) -> dict[str, str]:
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    return {name.strip(): value.strip() for name, _, value in (line.partition("=") for line in lines)}


def find_program() -> str:
    program = shutil.which(os.environ.get("EPIDIS_PROGRAM") or "epidis")
    if program is None:
        raise Unreachable("cannot find the program epidis. Put it on PATH, or set EPIDIS_PROGRAM to it.")
    return program


def read_json(lines: Iterable[bytes]) -> Any:
    """The first object of a stream that may stay open after it. Empty if the stream ends first."""
    text = b""
    for line in lines:
        text += line
        with suppress(json.JSONDecodeError):
            return json.loads(text)
    return {}


def start_service(cleanup: ExitStack, workers: int, data: FilePath | None) -> Path:
    """Runs `epidis serve` until `cleanup` is closed. Returns its client.env once it is ready."""
    folder = Path(data or cleanup.enter_context(tempfile.TemporaryDirectory(prefix="epidis-")))
    log = cleanup.enter_context(tempfile.TemporaryFile("w+"))
    # With its own session it survives the Ctrl-C that interrupts a notebook's cell, but it never survives Python.
    command = ["setpriv", "--pdeathsig=TERM", find_program(), "serve", f"--data={folder}", f"--workers={workers}"]
    service = cleanup.enter_context(subprocess.Popen([*command, "--json"], stdin=subprocess.DEVNULL,
                                                     stdout=subprocess.PIPE, stderr=log, start_new_session=True))
    cleanup.callback(service.terminate)
    # It prints nothing before it is ready or has failed.
    answer = read_json(service.stdout or ())
    if "client_env" not in answer:
        service.wait()
        log.seek(0)
        raise Unreachable(f"the local service did not start: {log.read().strip()}")
    return Path(answer["client_env"])

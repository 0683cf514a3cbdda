"""Turns a file or a dict into a job. The server reads it, with the code that `epidis check` uses."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from .connection import Connection, FilePath
from .errors import BadJob, Mistake, printable
from .schema import Message, optional

Source = FilePath | Mapping[str, object]
"""The path of a job file, or a dict with the same keys and values."""

MAX_FILE_BYTES = 8 << 20


def toml_pairs(table: Mapping[str, object], parent: str) -> list[str]:
    return [f"{toml_value(str(key), '')} = {toml_value(value, f'{parent}{key}')}"
            for key, value in table.items() if value is not None]


def toml_value(value: object, key: str) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(toml_pairs(value, f"{key}.")) + "}"
    if isinstance(value, Iterable) and not isinstance(value, (bytes, set)):
        return "[" + ", ".join(toml_value(item, f"{key}.{number}") for number, item in enumerate(value, 1)) + "]"
    raise BadJob([Mistake(key, f"a job cannot hold a {type(value).__name__}",
                          "Give text, a number, a bool, a list or a dict")])


def setting(key: str, value: object) -> str:
    """The value as `--set` takes it."""
    return str(value) if isinstance(value, str) else toml_value(value, key)


def content_of(source: Source) -> bytes:
    if isinstance(source, Mapping):
        return "\n".join(toml_pairs(source, "")).encode()
    with open(source, "rb") as file:
        # One byte too many is enough for the server to refuse it.
        return file.read(MAX_FILE_BYTES + 1)


def mistake_of(message: Message, is_file: bool) -> Mistake:
    mistake = Mistake(message.key, message.cause, message.suggestion)
    if message.file == "--set":
        return replace(mistake, file="set")
    return replace(mistake, file=message.file, line=optional(message, "line")) if is_file else mistake


def read_job(connection: Connection, source: Source, overrides: Mapping[str, object] | None,
             partial: bool = False) -> Message:
    """A ReadJobFileResponse without mistakes."""
    name = "" if isinstance(source, Mapping) else printable(os.fspath(source))
    settings = [f"{key}={setting(key, value)}" for key, value in (overrides or {}).items()]
    job = connection.call("WorkbenchService/ReadJobFile", content=content_of(source), name=name or "job",
                          overrides=settings, partial=partial)
    if job.mistakes:
        raise BadJob(mistake_of(mistake, bool(name)) for mistake in job.mistakes)
    return job

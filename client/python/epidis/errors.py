"""What can go wrong."""

from collections.abc import Iterable
from dataclasses import dataclass


def printable(text: str) -> str:
    """One line in which nothing acts on a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


class EpidisError(Exception):
    """The base of the errors below, and any other refusal of the server."""


class Unreachable(EpidisError):
    """No server is configured, or it does not answer."""


class AccessDenied(EpidisError):
    """The token is not valid, or does not allow this."""


class NotFound(EpidisError):
    """There is no such job, sweep or file, or the caller may not see it."""


class LimitReached(EpidisError):
    """A quota or a limit of the server is reached."""


class JobFailed(EpidisError):
    """The job failed or was cancelled."""


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with a job. `file` is "set" for an override, and empty for a dict."""

    key: str
    cause: str
    suggestion: str = ""
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        sentence = ": ".join(part for part in (place, self.key, self.cause) if part)
        text = f"{sentence}. {self.suggestion}" if self.suggestion else sentence
        return printable(text if text.endswith("?") else f"{text}.")


class BadJob(EpidisError, ValueError):
    """The job cannot run as it is written."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = list(mistakes)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))

"""Usage: manual_pages.py FOLDER PROGRAM...

Writes a manual page into FOLDER for each program and each of its commands, from what --help prints.
"""

import gzip
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

HEADINGS = {"Positionals": "Arguments", "Subcommands": "Commands"}
# A term stands two spaces in. Its text follows after two or more, or on lines that stand further in.
ENTRY = re.compile(r"^  (\S.*?)(?:(?:  +|\n   +)(\S.*(?:\n   +\S.*)*))?$", re.MULTILINE)


def output_of(*command: str) -> str:
    unwrapped = {**os.environ, "COLUMNS": "1000"}
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8", env=unwrapped).stdout


def roff(text: str) -> str:
    """Text in which nothing acts as a request, and whose commands can be pasted into a shell."""
    special = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "~": r"\(ti", "^": r"\(ha", '"': r"\(dq"}
    plain = "".join(special.get(letter, letter if letter.isascii() else rf"\[u{ord(letter):04X}]") for letter in text)
    return re.sub(r"^\.", r"\\&.", plain, flags=re.MULTILINE)


def prose(text: str) -> str:
    return re.sub(r"\\\(ga(.+?)\\\(ga", r"\\fB\1\\fR", roff(" ".join(text.split())))


def section(heading: str, body: str) -> str:
    title = f".SH {roff(HEADINGS.get(heading, heading).upper())}\n"
    entries = ENTRY.findall(body)
    if not body.startswith("  "):
        return f"{title}{prose(body)}\n"
    if heading.startswith("Example") or not any(text for _, text in entries):
        return f"{title}.EX\n{roff(re.sub(r'(?m)^  ', '', body))}\n.EE\n"
    return title + "".join(f".TP\n\\fB{roff(term)}\\fR\n{prose(text) or '.br'}\n" for term, text in entries)


class Help:
    """What CLI11 or argparse prints: a summary and the usage in either order, then paragraphs, most with a heading."""

    def __init__(self, command: list[str]) -> None:
        self.command = command
        self.name = "-".join([Path(command[0]).name, *command[1:]])
        printed = output_of(*command, "--help").replace(str(Path(command[0]).resolve().parent), "its own folder")
        summary, rest = re.split(r"[Uu]sage: ", printed, maxsplit=1)
        usage, *paragraphs = re.split(r"\n{2,}", rest.strip())
        self.usage = " ".join(usage.split())
        self.summary = " ".join((summary or paragraphs.pop(0)).split()).removesuffix(".")
        headed = [(re.match(r"(\w[\w ]{1,24}):(?:\n|(?<=status:) )", text), text) for text in paragraphs]
        self.sections = [(match[1], text[match.end():]) for match, text in headed if match]
        self.details = [text for match, text in headed if not match]

    def with_commands(self) -> Iterator["Help"]:
        yield self
        for heading, body in self.sections:
            if heading.lower().endswith("commands"):
                for name, _ in ENTRY.findall(body):
                    yield from Help([*self.command, name]).with_commands()

    def page(self, version: str, related: list[str]) -> str:
        return "".join([
            f'.TH {roff(self.name.upper())} 1 "" "EpiDiS {version}" "EpiDiS manual"\n.nh\n.ad l\n',
            f".SH NAME\n{roff(self.name)} \\- {roff(self.summary.split('. ')[0])}\n",
            f".SH SYNOPSIS\n\\fB{roff(self.usage)}\\fR\n",
            f".SH DESCRIPTION\n{prose(self.summary)}.\n",
            *(f".PP\n{prose(text)}\n" for text in self.details),
            *(section(heading, body) for heading, body in self.sections),
            ".SH SEE ALSO\n" + ",\n".join(f"\\fB{roff(name)}\\fR(1)" for name in related) + "\n",
            ".PP\nThe whole manual, with the keys of the job file, is in share/doc/epidis of this installation.\n",
        ])


def write_pages(folder: Path, programs: list[str]) -> None:
    version = output_of(programs[0], "--version").split()[-1]
    topics = [topic for program in programs for topic in Help([program]).with_commands()]
    for topic in topics:
        related = [other.name for other in topics
                   if other is not topic and (len(other.command) == 1 or other.command[:-1] == topic.command)]
        (folder / f"{topic.name}.1.gz").write_bytes(gzip.compress(topic.page(version, related).encode(), mtime=0))


if __name__ == "__main__":
    write_pages(Path(sys.argv[1]), sys.argv[2:])

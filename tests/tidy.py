"""Usage: tests/tidy.py FILE.cpp...

Runs clang-tidy on source files that have been built. Nearly all its time goes into the libraries' headers, so files
that include the same ones are checked as one text. Joining can cause findings, so only a file that is checked again
alone can fail the run. Each pass is remembered.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "epidis" / "clang-tidy"
MOST_FILES_TOGETHER = 50


@dataclass(frozen=True, eq=False)
class Source:
    path: Path
    text: str
    flags: tuple[str, ...]
    inputs: frozenset[str]
    passed: Path  # Exists if the file has passed as it is now.

    def includes(self, part_of_path: str) -> bool:
        return any(part_of_path in path for path in self.inputs)


def run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=BUILD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@functools.cache
def digest(path: str) -> str:
    return hashlib.sha256((BUILD / path).read_bytes()).hexdigest()


def read_sources(paths: list[Path]) -> list[Source]:
    commands = {Path(entry["file"]): shlex.split(entry["command"])
                for entry in json.loads((BUILD / "compile_commands.json").read_text())}
    inputs = {record.split(":")[0]: [line.strip() for line in record.splitlines()[1:]]
              for record in run("ninja", "-t", "deps").stdout.split("\n\n")}
    checker = digest(str(ROOT / ".clang-tidy")) + run("dpkg-query", "--show", "clang-tidy-16").stdout
    sources = []
    for path in paths:
        if path not in commands:
            sys.exit(f"{path} is in no CMake target.")
        output = commands[path].index("-o")
        flags, target = commands[path][1:output], commands[path][output + 1]
        if target not in inputs:
            sys.exit(f"{path} has not been built.")
        # All that the verdict depends on, wherever the checkout lies.
        key = " ".join([checker, *flags, *map(digest, inputs[target])]).replace(str(ROOT), "")
        sources.append(Source(path, path.read_text(), tuple(flags),
                              frozenset(os.path.normpath(BUILD / name) for name in inputs[target]),
                              CACHE / hashlib.sha256(key.encode()).hexdigest()))
    return sources


def joint_flags(sources: list[Source]) -> list[str]:
    """The flags of all the files, without those for debugging, which not every library can be read with."""
    flags = dict.fromkeys(flag for source in sources
                          for flag in "\n".join(source.flags).replace("-isystem\n", "-isystem").split("\n"))
    # One file's local names would hide another's private ones. GCC has judged each file's own.
    return [flag for flag in flags if not flag.startswith(("-O0", "-fsanitize"))] + ["-Wno-shadow", "-ferror-limit=0"]


def run_joined(sources: list[Source], *command: str) -> str:
    """Runs the command, with the joint text in place of "{}". Returns its complaints, with the files' own lines."""
    places = [f"{source.path}:{line + 1}" for source in sources for line in range(source.text.count("\n") + 1)]
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=BUILD) as joint:
        print("\n".join(source.text for source in sources), file=joint, flush=True)
        result = run(*(joint.name if word == "{}" else word for word in command), *joint_flags(sources))
    if result.returncode == 0:
        return ""
    return re.sub(re.escape(joint.name) + r":(\d+)", lambda at: places[int(at[1]) - 1], result.stdout) or "It crashed."


def blamed(sources: list[Source], complaints: str) -> list[Source]:
    """The files that hold or include an error, or all of them if none does."""
    names = re.findall(r"^(.+?):\d+:\d+: (?:fatal )?error", complaints, re.MULTILINE)
    faulty = {os.path.normpath(BUILD / name) for name in names}
    return [source for source in sources if source.inputs & faulty] or (sources if complaints else [])


def without_clashes(sources: list[Source]) -> list[Source]:
    """As many of the files as compile as one text. Names that are private to their files may clash."""
    while len(sources) > 1:
        clashing = blamed(sources, run_joined(sources, "clang++-16", "-fsyntax-only", "{}"))
        if not clashing:
            break
        sources = [source for source in sources if source not in clashing] or sources[:len(sources) // 2]
    return sources


def batches_of(family: list[Source]) -> Iterator[list[Source]]:
    """A batch can hold one main(). Files that clash wait for the next batch."""
    while family:
        programs = [source for source in family if "\nint main(" in source.text]
        others = [source for source in family if source not in programs]
        batch = without_clashes(others[:MOST_FILES_TOGETHER] + programs[:1])
        family = [source for source in family if source not in batch]
        yield batch


def batches(sources: list[Source]) -> Iterator[list[Source]]:
    # Highway includes the file again by its name, once for each instruction set.
    alone = [source for source in sources if source.includes("/hwy/foreach_target.h")]
    rest = [source for source in sources if source not in alone]
    yield from batches_of([source for source in rest if source.includes("/google/protobuf/")])
    yield from batches_of([source for source in rest if not source.includes("/google/protobuf/")])
    yield from ([source] for source in alone)


def check_alone(source: Source) -> bool:
    print(f"clang-tidy {source.path.relative_to(ROOT)}", flush=True)
    result = run("clang-tidy-16", "-p", ".", "--quiet", str(source.path))
    if result.returncode != 0:
        print(result.stdout, file=sys.stderr, flush=True)
        return False
    source.passed.touch()
    return True


def check_together(sources: list[Source]) -> bool:
    if len(sources) == 1:
        return check_alone(sources[0])
    print(f"clang-tidy {len(sources)} files from {sources[0].path.relative_to(ROOT)} on", flush=True)
    complaints = run_joined(sources, "clang-tidy-16", "--quiet", f"--config-file={ROOT}/.clang-tidy", "{}", "--")
    suspects = blamed(sources, complaints)
    for source in sources:
        if source not in suspects:
            source.passed.touch()
    if all(map(check_alone, suspects)):
        return True
    print(f"All findings in the {len(sources)} files that were joined:\n{complaints}", file=sys.stderr, flush=True)
    return False


def main() -> None:
    CACHE.mkdir(parents=True, exist_ok=True)
    sources = read_sources(sorted(Path(name).resolve() for name in sys.argv[1:]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(check_together, batches([source for source in sources if not source.passed.exists()])))
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()

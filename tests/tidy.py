"""Usage: tests/tidy.py FILE.cpp...

Runs clang-tidy on source files that have been built. Nearly all its time goes into the libraries' headers, so files
that are compiled alike are checked as one text. A file with a finding there is checked again alone, and only that
verdict can fail it. Each pass is remembered.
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
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "epidis" / "clang-tidy"
MOST_FILES_TOGETHER = 40


@dataclass(frozen=True)
class Source:
    path: Path
    flags: tuple[str, ...]
    passed: Path  # Exists if the file has passed as it is now.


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
        sources.append(Source(path, tuple(flags), CACHE / hashlib.sha256(key.encode()).hexdigest()))
    return sources


def blamed(sources: list[Source], *command: str) -> list[Source]:
    """Runs the command, with the joint text in place of "{}". Returns the files that its errors lie in."""
    texts = [source.path.read_text() for source in sources]
    owners = [source for source, text in zip(sources, texts) for _ in range(text.count("\n") + 1)]
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=BUILD) as joint:
        print("\n".join(texts), file=joint, flush=True)
        result = run(*(joint.name if word == "{}" else word for word in command), *sources[0].flags)
    errors = re.findall(r"^(\S+):(\d+):\d+: (?:fatal )?error", result.stdout, re.MULTILINE)
    if result.returncode != 0 and (not errors or any(name != joint.name for name, _ in errors)):
        return sources
    found = {owners[int(line) - 1] for _, line in errors}
    return [source for source in sources if source in found]


def check_alone(source: Source) -> bool:
    print(f"clang-tidy {source.path.relative_to(ROOT)}", flush=True)
    result = run("clang-tidy-16", "-p", ".", "--quiet", str(source.path))
    if result.returncode != 0:
        print(result.stdout, file=sys.stderr, flush=True)
        return False
    source.passed.touch()
    return True


def check_together(sources: list[Source]) -> bool:
    if len(sources) <= 1:
        return all(map(check_alone, sources))
    # Names that are private to their files may clash.
    clashing = blamed(sources, "clang++-16", "-fsyntax-only", "-ferror-limit=0", "{}")
    if clashing:
        apart = clashing if clashing != sources else sources[len(sources) // 2:]
        return all([check_together([source for source in sources if source not in apart]), check_together(apart)])
    print(f"clang-tidy {len(sources)} files from {sources[0].path.relative_to(ROOT)} on", flush=True)
    suspects = blamed(sources, "clang-tidy-16", "--quiet", f"--config-file={ROOT}/.clang-tidy", "{}", "--")
    for source in sources:
        if source not in suspects:
            source.passed.touch()
    return all([check_alone(source) for source in suspects])


def main() -> None:
    CACHE.mkdir(parents=True, exist_ok=True)
    alike: dict[tuple[str, ...], list[Source]] = {}
    for source in read_sources(sorted(Path(name).resolve() for name in sys.argv[1:])):
        if not source.passed.exists():
            alike.setdefault(source.flags, []).append(source)
    batches = [group[first:first + MOST_FILES_TOGETHER]
               for group in alike.values() for first in range(0, len(group), MOST_FILES_TOGETHER)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        sys.exit(0 if all(list(pool.map(check_together, sorted(batches, key=len, reverse=True)))) else 1)


if __name__ == "__main__":
    main()

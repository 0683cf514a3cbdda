"""Reruns the studies of docs/validation.md, and rewrites its tables and figures."""

import argparse
import shutil
import sys
from pathlib import Path

import epidis
from lab import ROOT, Lab, StudyError
from page import Page
from studies import approximations, climb, convergence, glide, inclination, miscut, sensitivity, trends

PAGE = ROOT / "docs/validation.md"
STUDIES = {module.__name__.removeprefix("studies."): module.study
           for module in (inclination, approximations, glide, climb, miscut, trends, sensitivity, convergence)}


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/validation/run", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(STUDIES), default=list(STUDIES), metavar="STUDY",
                        help=f"some of: {', '.join(STUDIES)}")
    parser.add_argument("--redraw", action="store_true", help="run nothing, and use the kept sweeps of any engine")
    parser.add_argument("--cache", type=Path, default=ROOT / "results/validation", metavar="DIR",
                        help="where finished sweeps are kept (default: results/validation)")
    parser.add_argument("--tiny", action="store_true",
                        help="shrink the studies until their numbers mean nothing, and write the page into the cache")
    return parser.parse_args(words)


def main(words: list[str]) -> None:
    arguments = parse(words)
    page = Page(PAGE)
    if arguments.tiny:
        arguments.cache.mkdir(parents=True, exist_ok=True)
        page = Page(Path(shutil.copy(PAGE, arguments.cache)))
    with Lab(arguments.cache, arguments.tiny, arguments.redraw) as lab:
        for name in arguments.only:
            print(f"Study: {name}", file=sys.stderr)
            STUDIES[name](lab, page)
    print(f"Wrote {page.path}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (StudyError, epidis.EpidisError, OSError) as error:
        sys.exit(f"tests/validation/run: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command goes on from here.")

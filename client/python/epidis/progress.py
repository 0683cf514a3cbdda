"""A progress bar for a terminal or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from .errors import printable

LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left{postfix}"


@contextmanager
def progress_bar(name: str, shown: bool | None) -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the progress, from 0 to 1, and a remark."""
    if shown is None:
        shown = sys.stderr.isatty() or "ipykernel" in sys.modules
    with tqdm(desc=printable(name)[:40], total=1.0, bar_format=LAYOUT, disable=not shown) as bar:
        def update(progress: float, remark: str) -> None:
            bar.n = progress
            bar.set_postfix_str(remark)

        yield update

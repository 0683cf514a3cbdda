"""Writes the tables and figures into the validation page, and leaves its prose alone."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from lab import StudyError
from runs import Mean

Chart = Any

matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "epidis", "font.size": 9, "legend.frameon": False,
                            "axes.spines.top": False, "axes.spines.right": False, "lines.linewidth": 1.2,
                            "lines.markersize": 4, "errorbar.capsize": 2})


def new_figure(count: int, **options: object) -> tuple[Figure, list[Chart]]:
    """With that many charts side by side."""
    figure = Figure(figsize=(min(4.6 * count, 8.6), 3.3), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False, **options)[0])


def plot_means(chart: Chart, places: Sequence[float], means: Sequence[Mean], style: str, **options: object) -> None:
    chart.errorbar(places, [mean.value for mean in means], [mean.bar for mean in means], fmt=style, **options)


class Page:
    """A table goes between `<!-- NAME -->` and `<!-- end -->`, and a figure into a folder named as the page is."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = ["| " + " | ".join(row) + " |" for row in (header, *rows)]
        lines.insert(1, "|---" * len(header) + "|")
        start, end = f"<!-- {name} -->", "<!-- end -->"
        text, found = re.subn(f"{start}.*?{end}", lambda _: "\n".join([start, "", *lines, "", end]),
                              self.path.read_text(encoding="utf-8"), flags=re.DOTALL)
        if found != 1:
            raise StudyError(f"{self.path} needs one place for a table, marked {start} and {end}")
        self.path.write_text(text, encoding="utf-8")

    def figure(self, name: str, figure: Figure) -> None:
        folder = self.path.with_suffix("")
        folder.mkdir(exist_ok=True)
        figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})

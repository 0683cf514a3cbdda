"""Fig. 6: AlN on sapphire, with and without a miscut."""

from collections.abc import Sequence

import numpy as np

from lab import Lab, Settings, example
from page import Chart, Page, new_figure
from runs import ACROSS_FOIL, Mean, Run, mean

JOB = example("aln-on-sapphire")
BANDS = 4
RULE_ALONE = {"physics.glide": False, "physics.pipe_climb": False, "physics.bulk_climb": False}


def runs_with(lab: Lab, miscut: float, settings: Settings, seeds: int) -> list[Run]:
    film: Settings = {"step.1.thickness": lab.thickness(300), "substrate.miscut.angle": f"{miscut} deg"}
    return lab.repeat(JOB, {**film, **settings}, lab.seeds(seeds))


def angle_between(runs: Sequence[Run], low: float, high: float) -> Mean:
    """The heights are fractions of the film."""
    chords = (run.chords(low * run.thickness, high * run.thickness) for run in runs)
    return mean(mean(chord.angle() for chord in of_run).value for of_run in chords)


def draw_lines(chart: Chart, run: Run, title: str) -> None:
    for line in run.lines:
        chart.plot(line.points @ ACROSS_FOIL, line.points[:, 2], color="C0" if line.has_edge_part else "0.7")
    chart.set(title=title, xlabel="Across the foil (nm)", aspect="equal")


def study(lab: Lab, page: Page) -> None:
    cases = {"No miscut": runs_with(lab, 0, {}, 3), "0.25°": runs_with(lab, 0.25, {}, 3),
             "0.25°, rule of extension alone": runs_with(lab, 0.25, RULE_ALONE, 1)}
    figure, (*sections, profile) = new_figure(3, sharey=True)
    edges = np.linspace(0, 1, BANDS + 1)
    for chart, (name, runs), style in zip(sections, cases.items(), ("C1o-", "C2s--")):
        draw_lines(chart, runs[0], name)
        angles = [angle_between(runs, low, high) for low, high in zip(edges, edges[1:])]
        profile.errorbar([angle.value for angle in angles], (edges[1:] + edges[:-1]) / 2 * runs[0].thickness,
                         xerr=[angle.bar for angle in angles], fmt=style, label=name)
    sections[0].set(ylabel="Height (nm)")
    profile.axhline(150, color="0.5", linestyle=":", label="The paper's onset")
    profile.set(xlabel="Mean inclination (°)", xlim=0)
    profile.legend(loc="lower left", fontsize=8)
    page.figure("miscut", figure)
    page.table("miscut", ["Miscut", "Seeds", "Inclination below 150 nm (°)", "Above (°)"],
               ([name, str(len(runs)), f"{angle_between(runs, 0, 0.5):.2f}", f"{angle_between(runs, 0.5, 1):.2f}"]
                for name, runs in cases.items()))

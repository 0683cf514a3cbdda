"""Fig. 7: Al0.87Ga0.13N on AlN."""

from collections.abc import Sequence

import numpy as np

from jobs import MAIN, main_runs
from lab import Lab
from page import Page, new_figure
from runs import ACROSS_FOIL, Run, inclination, over_seeds, projected, projected_side_on, relaxation

MISCUT = {"substrate.miscut.angle": "0.25 deg", "substrate.miscut.toward": "[11-20]"}
# Misfit has no shear on the prism planes of upright lines. This one crosses the film in a {10-11} plane, where it has.
PYRAMIDAL = {"name": "One line on a pyramidal plane", "cell": MAIN["cell"], "substrate": MAIN["substrate"],
             "layer": [{"material": "Al0.87Ga0.13N", "thickness": "80 nm"}],
             "line": [{"burgers": "1/3[2-1-13]", "points_nm": [[0, 0, -30], [51.54, 29.76, 80]]}],
             "step": [{"duration": "144 s", "temperature": "1382 K"}], "output": {"frames": 1}}
NO_THRESHOLD = {"physics.peierls": False, "step.1.duration": "0.02 s"}
NO_CLIMB = {"physics.pipe_climb": False, "physics.bulk_climb": False}


def headline(name: str, runs: Sequence[Run]) -> list[str]:
    return [name, *(f"{over_seeds(measure, runs):.2f}"
                    for measure in (inclination, projected, projected_side_on, relaxation))]


def length_in_interface(run: Run) -> float:
    """Of the line that lies within 15° of level and 10 nm of the interface."""
    total = 0.0
    for line in run.lines:
        steps, middles = np.diff(line.points, axis=0), (line.points[1:, 2] + line.points[:-1, 2]) / 2
        lengths = np.linalg.norm(steps, axis=1)
        total += lengths[(np.abs(steps[:, 2]) < np.sin(np.radians(15)) * lengths) & (np.abs(middles) < 10)].sum()
    return total


def misfit_table(lab: Lab, page: Page) -> None:
    thin = {"step.1.thickness": lab.thickness(80)}
    cases = {"The main example at 80 nm": lab.repeat(MAIN, thin, lab.seeds(5)),
             "At 300 nm": main_runs(lab),
             "An a+c line on {10-11} in 80 nm of film, after 144 s": lab.repeat(PYRAMIDAL, {}),
             "The same without climb": lab.repeat(PYRAMIDAL, NO_CLIMB),
             "Without climb or the Peierls stress, after 0.02 s": lab.repeat(PYRAMIDAL, {**NO_CLIMB, **NO_THRESHOLD})}
    page.table("misfit", ["", "Seeds", "Most misfit line in any cell (nm)"],
               ([name, str(len(runs)), f"{max(map(length_in_interface, runs)):.0f}"] for name, runs in cases.items()))


def draw(page: Page, runs: Sequence[Run]) -> None:
    figure, (section, spread) = new_figure(2)
    for line in runs[0].lines:
        section.plot(line.points @ ACROSS_FOIL, line.points[:, 2], "C0")
    section.axhline(0, color="0.5", linestyle=":")
    section.set(xlabel="Across the foil (nm)", ylabel="Height (nm)", aspect="equal")
    chords = [chord for run in runs for chord in run.chords()]
    groups = [[chord.angle(ACROSS_FOIL) for chord in chords if chord.is_edge_on == kind] for kind in (False, True)]
    spread.axvspan(6.7 - 1.4, 6.7 + 1.4, color="0.88", label="TEM")
    spread.hist(groups, np.arange(0, max(groups[0] + groups[1]) + 1, 0.5), stacked=True,
                label=["Seen from the side", "Seen edge-on"])
    spread.set(xlabel="Inclination as seen on (10-10) (°)", ylabel="Lines", xlim=(0, max(15, spread.get_xlim()[1])))
    spread.legend()
    page.figure("inclination", figure)


def study(lab: Lab, page: Page) -> None:
    runs = main_runs(lab)
    draw(page, runs)
    page.table("inclination", ["", "Inclination (°)", "Projected, all lines (°)", "Projected, none edge-on (°)",
                               "Relaxation (%)"],
               [headline(f"EpiDiS, {len(runs)} seeds", runs), headline("Seed 1, the main example", runs[:1]),
                headline("With the 0.25° miscut of the paper's caption, seed 1", main_runs(lab, MISCUT, 1)),
                headline("Core tension alone, 20 seeds", main_runs(lab, {"physics.elastic": False}))])
    misfit_table(lab, page)

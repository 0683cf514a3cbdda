"""Whether the main example's angle depends on the numerics or on the cell."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from jobs import FILM, MAIN, ONE_LINE, TEMPERATURE, main_runs
from lab import Lab, Settings
from page import Page
from runs import (Line, Mean, Measure, Run, change_percent, climb_angle, glide_angle, inclination, mean, over_seeds,
                  relaxation)
from theory import crystal, lean_of_mixed_line, peierls_stress, shear_between_edge_lines

CELL = 396
LIMIT_PERCENT = 3
REFINEMENTS = (1, 2, 4)
SEEDS_BY_WIDTH = {1: 20, 2: 5}
NUMERICS: dict[str, tuple[Settings, int]] = {"`refine = 2`": ({"numerics.refine": 2}, 2),
                                             '`elastic_solver = "fe"`': ({"numerics.elastic_solver": "fe"}, 2)}
BASAL_AXES = [np.array([math.cos(angle), math.sin(angle), 0]) for angle in np.radians([0, 120, 240])]


def wider(times: int) -> Settings:
    """At the same density."""
    if times == 1:
        return {}
    return {"cell.size": f"{times * CELL} nm", "threading.count.a": 9 * times**2, "threading.count.a+c": times**2}


def starts(lab: Lab, times: int) -> list[Run]:
    """The lines that each seed draws."""
    job = {**MAIN, "name": "The starting lines", "step": None, "temperature": f"{TEMPERATURE} K"}
    return lab.repeat(job, wider(times), lab.seeds(20))


def indices(line: Line) -> str:
    in_plane = [round(2 * float(line.burgers @ axis) / FILM.a) for axis in BASAL_AXES]
    return "1/3[{} {} {} {}]".format(*in_plane, 3 * int(np.sign(round(line.burgers[2], 3))))


def tiled(lab: Lab, start: Run) -> Run:
    """Four copies of those lines in a cell twice as wide: the same crystal."""
    lines = [{"burgers": indices(line), "points_nm": (line.points[[0, -1]] + [x, y, 0]).round(9).tolist()}
             for line in start.lines for x, y in product((0, CELL), repeat=2)]
    job = {**MAIN, "name": "Tiled lines", "cell": {"size": f"{2 * CELL} nm"}, "threading": None, "line": lines}
    return lab.repeat(job, {"step.1.thickness": lab.thickness(300)}, [start.seed])[0]


def paired_row(name: str, runs: Sequence[Run], baseline: Sequence[Run]) -> list[str]:
    def changes(measure: Measure) -> list[Mean]:
        return [change_percent(measure, [run], baseline) for run in runs]

    met = all(abs(change.value) < LIMIT_PERCENT for change in changes(inclination))
    return [name, *(", ".join(f"{change:+.1f}" for change in changes(measure))
                    for measure in (inclination, climb_angle, relaxation)), "Yes" if met else "**No**"]


def mixed_line_angles(lab: Lab) -> list[float]:
    """With core tension alone and no misfit, so that the exact answer is known."""
    settings = {"line.1.burgers": "1/3[2-1-13]", "step.1.grow": "AlN", "step.1.thickness": "60 nm",
                "physics.elastic": False, "output.frames": 1}
    found = lab.sweep(ONE_LINE, settings, [{"numerics.refine": refine} for refine in REFINEMENTS])
    return [run.chords(20, 50)[0].angle() for [run] in found]


def share_over_threshold(start: Run, cell: float) -> float:
    material = crystal("AlN", TEMPERATURE)
    places, burgers = (np.array(values) for values in zip(*((line.points[-1], line.burgers) for line in start.lines)))
    shear = shear_between_edge_lines(material, cell, places, burgers)
    return 100 * float(np.mean(np.abs(shear) > peierls_stress(material, TEMPERATURE)))


def width_row(lab: Lab, times: int) -> list[str]:
    runs = main_runs(lab, wider(times), SEEDS_BY_WIDTH[times])
    return [str(10 * times**2), str(len(runs)),
            *(f"{over_seeds(measure, runs):.2f}" for measure in (inclination, climb_angle, glide_angle, relaxation))]


def threshold_table(lab: Lab, page: Page) -> None:
    widths = lab.some((1, 2, 4))
    shares = (mean(share_over_threshold(start, times * CELL) for start in starts(lab, times)) for times in widths)
    page.table("threshold", ["Lines", *(str(10 * times**2) for times in widths)],
               [["Over the Peierls stress at the start (%), 20 seeds", *(f"{share:.0f}" for share in shares)]])


def study(lab: Lab, page: Page) -> None:
    exact = lean_of_mixed_line(crystal("AlN", TEMPERATURE))
    page.table("mixed-line", ["`refine`", *map(str, REFINEMENTS), "Exact"],
               [["Lean of an a+c line", *(f"{angle:.2f}°" for angle in (*mixed_line_angles(lab), exact))]])
    threshold_table(lab, page)
    page.table("width", ["Lines", "Seeds", "Inclination (°)", "By climb (°)", "By glide (°)", "Relaxation (%)"],
               (width_row(lab, times) for times in ([1] if lab.tiny else SEEDS_BY_WIDTH)))
    cases = {"The same lines, tiled into a cell twice as wide": [tiled(lab, start) for start in starts(lab, 1)[:2]]}
    cases |= {name: main_runs(lab, *case) for name, case in NUMERICS.items()}
    page.table("convergence", ["Change in %, for seeds 1, 2, …", "Inclination", "By climb", "Relaxation", "Under 3 %"],
               (paired_row(name, runs, main_runs(lab)) for name, runs in cases.items()))

"""The jobs that several studies share."""

import math
from collections.abc import Sequence

from lab import Lab, Settings, example
from runs import Run
from theory import algan, thread_on_aln

MAIN = example("algan-on-aln")
GALLIUM, TEMPERATURE, RATE = 0.13, 1382, 2
FILM = algan(GALLIUM, TEMPERATURE)
THREAD = thread_on_aln(FILM, TEMPERATURE, RATE)

ONE_LINE = {**MAIN, "name": "One line in Al0.87Ga0.13N", "threading": None,
            "line": [{"burgers": "1/3[2-1-10]", "points_nm": [[200, 200, -30], [200, 200, 0]]}]}


def main_runs(lab: Lab, settings: Settings | None = None, seeds: int = 20) -> list[Run]:
    return lab.repeat(MAIN, {"step.1.thickness": lab.thickness(300), **(settings or {})}, lab.seeds(seeds))


def steady_angle(run: Run) -> float:
    """Of a single line, clear of the interface and the surface."""
    [chord] = run.chords(0.3 * run.thickness, 0.8 * run.thickness)
    return math.degrees(math.atan(chord.climb_slope))


def one_line_angles(lab: Lab, variants: Sequence[Settings]) -> list[float]:
    return [steady_angle(run) for [run] in lab.sweep(ONE_LINE, {"step.1.thickness": lab.thickness(100)}, variants)]

"""A finished job, and what the studies measure on its lines."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from theory import Array

UP = np.array([0.0, 0.0, 1.0])
NORMAL_OF_FOIL = np.array([math.sqrt(3) / 2, 0.5, 0])  # (10-10)
ACROSS_FOIL = np.cross(UP, NORMAL_OF_FOIL)


@dataclass(frozen=True)
class Line:
    """Turned to run upward."""

    burgers: Array
    points: Array

    @property
    def has_edge_part(self) -> bool:
        return bool(np.linalg.norm(self.burgers[:2]) > 0.1 * np.linalg.norm(self.burgers))

    def at(self, height: float) -> Array:
        """Where it first reaches that height."""
        above = max(int(np.argmax(self.points[:, 2] >= height - 1e-6)), 1)
        low, high = self.points[above - 1], self.points[above]
        return np.asarray(low + (high - low) * (height - low[2]) / (high[2] - low[2]))


@dataclass(frozen=True)
class Chord:
    """The sideways travel of a line per height, between two heights."""

    burgers: Array
    lean: Array

    @property
    def glide_direction(self) -> Array:
        return np.append(self.burgers[:2] / np.linalg.norm(self.burgers[:2]), 0)

    @property
    def climb_direction(self) -> Array:
        """Which compression drives it in."""
        return np.cross(UP, self.glide_direction)

    @property
    def climb_slope(self) -> float:
        return float(self.lean @ self.climb_direction)

    @property
    def is_edge_on(self) -> bool:
        """Whether it climbs toward the viewer."""
        return bool(abs(self.climb_direction @ ACROSS_FOIL) < 0.1)

    def angle(self, along: Array | None = None) -> float:
        return math.degrees(math.atan(np.linalg.norm(self.lean) if along is None else abs(self.lean @ along)))


@dataclass(frozen=True)
class Run:
    seed: int
    summary: dict[str, Any]
    history: dict[str, list[float]]
    lines: list[Line]

    @property
    def thickness(self) -> float:
        return self.history["thickness_nm"][-1]

    def chords(self, low: float = 0, high: float | None = None) -> list[Chord]:
        """Of the lines with an edge part that span those heights: by default, the grown film."""
        top = self.thickness if high is None else high
        return [Chord(line.burgers, (line.at(top) - line.at(low)) / (top - low) - UP) for line in self.lines
                if line.has_edge_part and line.points[0, 2] <= low and line.points[-1, 2] >= top - 1e-6]


@dataclass(frozen=True)
class Mean:
    value: float
    error: float  # The standard error; NaN for one value.

    @property
    def bar(self) -> float:
        return 0 if math.isnan(self.error) else self.error

    def __format__(self, digits: str) -> str:
        if math.isnan(self.value):
            return "none"
        text = format(self.value, digits).replace("-", "−")
        return text if math.isnan(self.error) else f"{text} ± {self.error:{digits.lstrip('+')}}"


def mean(values: Iterable[float]) -> Mean:
    """A run without such a line has NaN, and is left out."""
    known = [value for value in values if not math.isnan(value)]
    error = float(np.std(known, ddof=1)) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return Mean(float(np.mean(known)) if known else math.nan, error)


Measure = Callable[[Run], float]


def over_lines(measure: Callable[[Chord], float]) -> Measure:
    return lambda run: mean(map(measure, run.chords())).value


def over_seeds(measure: Measure, runs: Sequence[Run]) -> Mean:
    return mean(map(measure, runs))


def change_percent(measure: Measure, runs: Sequence[Run], baseline: Sequence[Run]) -> Mean:
    """Of the mean, with the error from the differences seed by seed."""
    before = {run.seed: measure(run) for run in baseline}
    scale = 100 / mean(before[run.seed] for run in runs).value
    return mean(scale * (measure(run) - before[run.seed]) for run in runs)


def inclination(run: Run) -> float:
    angle = run.summary["layers"][-1]["inclination_deg"]["mean"]
    return math.nan if angle is None else float(angle)


def relaxation(run: Run) -> float:
    return float(run.summary["layers"][-1]["relaxation_percent"])


climb_angle = over_lines(lambda chord: math.degrees(math.atan(chord.climb_slope)))
glide_angle = over_lines(lambda chord: chord.angle(chord.glide_direction))
projected = over_lines(lambda chord: chord.angle(ACROSS_FOIL))
projected_side_on = over_lines(lambda chord: math.nan if chord.is_edge_on else chord.angle(ACROSS_FOIL))

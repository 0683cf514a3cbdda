"""Fig. 5: how fast the ends of the lines climb as compressed GaN grows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lab import Lab
from line_model import End, steady_slope
from page import Page, new_figure, plot_means
from runs import Mean, Run, mean, over_seeds
from theory import BOLTZMANN, UM_PER_HOUR, Thread, crystal, thread

TEMPERATURE, RATE = 1300, 2
ACTIVATIONS = (3.3, 3.5, 3.7, 4.1)
STRESSES_MPA = (250, 500, 1000)
JOB = {"name": "Climb in compressed GaN", "cell": {"size": "1000 nm"}, "substrate": {"material": "GaN"},
       "threading": {"count": {"a": 4}}, "output": {"frames": 1},
       "step": [{"grow": "GaN", "rate": f"{RATE} um/h", "temperature": f"{TEMPERATURE} K"}]}


def line_in(activation: float, stress: float) -> Thread:
    film = replace(crystal("GaN", TEMPERATURE), pipe_activation=activation)
    return thread(film, film.a, stress / 1000, TEMPERATURE, RATE)


def velocity(run: Run) -> float:
    chords = run.chords(0.3 * run.thickness, 0.8 * run.thickness)
    return mean(chord.climb_slope for chord in chords).value * RATE * UM_PER_HOUR


def measure(lab: Lab, stress: float) -> list[Mean]:
    variants = [{"materials.GaN.pipe_activation": f"{activation} eV"} for activation in lab.some(ACTIVATIONS)]
    settings = {"step.1.thickness": lab.thickness(20), "load.biaxial": f"{-stress} MPa"}
    return [over_seeds(velocity, runs) for runs in lab.sweep(JOB, settings, variants, lab.seeds(10))]


def steepness(activations: Sequence[float], velocities: Sequence[float]) -> str:
    """The n of exp(−n Q_p / kT)."""
    return f"{-np.polyfit(activations, np.log(np.abs(velocities)), 1)[0] * BOLTZMANN * TEMPERATURE:.2f}"


def study(lab: Lab, page: Page) -> None:
    figure, [chart] = new_figure(1)
    activations, rows = lab.some(ACTIVATIONS), []
    for index, stress in enumerate(lab.some(STRESSES_MPA)):
        found = measure(lab, stress)
        closed = [line_in(activation, stress).slope * RATE * UM_PER_HOUR for activation in activations]
        plot_means(chart, activations, found, f"C{index}o", label=f"−{stress} MPa")
        chart.semilogy(activations, closed, f"C{index}")
        ratios = [speed.value / expected for speed, expected in zip(found, closed)]
        rows.append([f"EpiDiS, −{stress} MPa", steepness(activations, [speed.value for speed in found]),
                     f"{min(ratios):.2f} to {max(ratios):.2f}"])
    lines = [line_in(activation, STRESSES_MPA[-1]) for activation in activations]
    slopes = [steady_slope(line, line.core_radius, End.UPRIGHT) for line in lines]
    ratios = [slope / line.slope for slope, line in zip(slopes, lines)]
    rows.append(["Line model, segments of one core radius, end by Eq. 23", steepness(activations, slopes),
                 f"{min(ratios):.3f} to {max(ratios):.2f}"])
    chart.semilogy(activations, np.multiply(slopes, RATE * UM_PER_HOUR), "k:", label="Line model, coarse, −1000 MPa")
    chart.set(xlabel="Q$_p$ (eV)", ylabel="Mean climb velocity (nm/s)")
    chart.legend(loc="lower left")
    page.figure("climb", figure)
    page.table("climb", ["", "n in exp(−n Q_p/kT)", "Velocity over the closed form's"], rows)

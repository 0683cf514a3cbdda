"""Fig. 4: the speed of a straight edge line at two stresses gives the mobility and the Peierls stress."""

from dataclasses import dataclass

import numpy as np

from lab import Lab, Settings
from page import Page, new_figure
from runs import Run
from theory import crystal, glide_mobility, peierls_stress

TEMPERATURES = {"AlN": range(900, 1701, 200), "GaN": range(700, 1501, 200), "InN": range(500, 901, 100)}
STRESSES_MPA = (300, 600)
JOB = {"name": "Glide of a straight line", "cell": {"size": "200 nm"},
       "substrate": {"material": "AlN", "thickness": "50 nm"},
       "line": [{"burgers": "1/3[2-1-10]", "points_nm": [[0, 100, -50], [0, 100, 0]]}],
       "step": [{"duration": "1 s"}], "physics": {"elastic": False}, "output": {"frames": 1}}


@dataclass(frozen=True)
class Glide:
    mobility: float  # m/s per MPa
    threshold: float  # GPa


def variant(name: str, temperature: float, stress: float) -> Settings:
    """It lasts long enough for some tens of nanometres."""
    return {"substrate.material": name, "step.1.temperature": f"{temperature} K",
            "step.1.duration": f"{1e-10 / glide_mobility(name, temperature):.1e} s",
            "load.stress_MPa": [0, 0, 0, 0, 0, stress]}


def speed(run: Run) -> float:
    return 1e-9 * abs(float(run.lines[0].at(-25)[0])) / run.history["time_s"][-1]


def measure(lab: Lab, name: str) -> dict[int, Glide]:
    temperatures = lab.some(TEMPERATURES[name])
    variants = [variant(name, temperature, stress) for temperature in temperatures for stress in STRESSES_MPA]
    speeds = np.reshape([speed(run) for [run] in lab.sweep(JOB, {}, variants)], (-1, 2))
    lines = [np.polyfit(STRESSES_MPA, pair, 1) for pair in speeds]
    return {kelvin: Glide(slope, -1e-3 * offset / slope) for kelvin, (slope, offset) in zip(temperatures, lines)}


def study(lab: Lab, page: Page) -> None:
    figure, (mobility, threshold) = new_figure(2)
    rows = []
    for index, name in enumerate(TEMPERATURES):
        found, colour = measure(lab, name), f"C{index}"
        span = np.linspace(min(found), max(found), 17)
        mobility.semilogy(span, [glide_mobility(name, t) for t in span], colour)
        mobility.semilogy(list(found), [glide.mobility for glide in found.values()], f"{colour}o", label=name)
        threshold.plot(span, [1e3 * peierls_stress(crystal(name, t), t) for t in span], colour)
        threshold.plot(list(found), [1e3 * glide.threshold for glide in found.values()], f"{colour}o")
        errors = np.abs([[glide.mobility / glide_mobility(name, t) - 1,
                          glide.threshold / peierls_stress(crystal(name, t), t) - 1] for t, glide in found.items()])
        rows.append([name, f"{min(found)} to {max(found)} K", *(f"{100 * worst:.3f} %" for worst in errors.max(0))])
    mobility.set(xlabel="Temperature (K)", ylabel="Glide mobility (m/s per MPa)")
    threshold.set(xlabel="Temperature (K)", ylabel="Peierls stress (MPa)", ylim=0)
    mobility.legend()
    page.figure("glide", figure)
    page.table("glide", ["Crystal", "Range", "Worst difference in mobility", "In Peierls stress"], rows)

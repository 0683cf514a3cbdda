"""Whether the paper's own approximations can explain its steeper lines."""

from dataclasses import replace

from jobs import FILM, THREAD, one_line_angles
from lab import Lab, Settings
from line_model import End, converged_slope, steady_slope
from page import Page
from theory import AT_300_K, degrees

STIFFNESSES = ("c11", "c12", "c13", "c33", "c44")
SEGMENTS = (0.1, 0.4, 0.8, 1.0, 1.6, 3.2)


def contrast(times: float) -> Settings:
    """Multiplies the jump in stiffness at the interface, by changing the substrate alone."""
    settings = {}
    for name in STIFFNESSES:
        film, substrate = getattr(FILM, name), getattr(AT_300_K["AlN"], name)
        settings[f"materials.AlN.{name}"] = f"{film + times * (substrate - film):.4f} GPa"
        settings[f"materials.Al0.87Ga0.13N.{name}"] = f"{film:.4f} GPa"
    return settings


def check_table(lab: Lab, page: Page) -> None:
    core, full = one_line_angles(lab, [{"physics.elastic": elastic} for elastic in (False, True)])
    modelled = [degrees(converged_slope(line)) for line in (replace(THREAD, elastic_tension=0), THREAD)]
    page.table("one-line", ["One line", "EpiDiS", "Line model", "Closed form"],
               [["Core tension alone", f"{core:.2f}°", f"{modelled[0]:.2f}°", f"{degrees(THREAD.slope):.2f}°"],
                ["With the elastic self-force", f"{full:.2f}°", f"{modelled[1]:.2f}°", ""]])


def study(lab: Lab, page: Page) -> None:
    check_table(lab, page)
    factors = lab.some((0, 1, 5))
    page.table("interface", ["Jump in stiffness, over the real one", *map(str, factors)],
               [["Inclination of one line",
                 *(f"{angle:.3f}°" for angle in one_line_angles(lab, [contrast(times) for times in factors]))]])
    page.table("segments", ["Shortest segment", "End slides", "End by Eq. 23, extended along z", "Along the line"],
               ([f"{segment} nm", *(f"{degrees(steady_slope(THREAD, segment, end)):.2f}°" for end in End)]
                for segment in lab.some(SEGMENTS)))

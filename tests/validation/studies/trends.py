"""Beyond the paper: the angle of one line against composition, temperature and growth rate."""

from dataclasses import dataclass, replace

from jobs import GALLIUM, RATE, TEMPERATURE, one_line_angles
from lab import Lab, Settings
from line_model import converged_slope
from page import Page, new_figure
from theory import Thread, algan, degrees, thread_on_aln


@dataclass(frozen=True)
class Recipe:
    gallium: float = GALLIUM
    temperature: float = TEMPERATURE
    rate: float = RATE

    @property
    def settings(self) -> Settings:
        return {"step.1.grow": f"Al{1 - self.gallium:.2f}Ga{self.gallium:.2f}N",
                "step.1.temperature": f"{self.temperature} K", "step.1.rate": f"{self.rate} um/h"}

    @property
    def thread(self) -> Thread:
        return thread_on_aln(algan(self.gallium, self.temperature), self.temperature, self.rate)


SERIES = {"gallium": ("Ga fraction", (0.05, 0.15, 0.25, 0.35, 0.48)),
          "temperature": ("Temperature (K)", (1200, 1275, 1350, 1425, 1500)),
          "rate": ("Growth rate (µm/h)", (0.25, 0.5, 1, 2, 4, 8))}
FOLLSTAEDT = {0.15: 6.7, 0.48: 17.8}


def study(lab: Lab, page: Page) -> None:
    figure, charts = new_figure(3, sharey=True)
    found = {}
    for chart, (field, (label, all_values)) in zip(charts, SERIES.items()):
        values = all_values[1::3] if lab.tiny else all_values
        recipes = [replace(Recipe(), **{field: value}) for value in values]
        found[field] = dict(zip(values, one_line_angles(lab, [recipe.settings for recipe in recipes])))
        chart.plot(values, list(found[field].values()), "C0o", label="EpiDiS", zorder=3)
        chart.plot(values, [degrees(recipe.thread.slope) for recipe in recipes], "k--", label="Closed form")
        chart.plot(values, [degrees(converged_slope(recipe.thread)) for recipe in recipes], "C0", label="Line model")
        chart.set(xlabel=label)
    charts[0].plot(list(FOLLSTAEDT), list(FOLLSTAEDT.values()), "C3s", label="Measured (recalled)")
    charts[0].set(ylabel="Inclination (°)", ylim=0)
    charts[0].legend()
    charts[2].set_xscale("log")
    charts[2].set_xticks(SERIES["rate"][1], map(str, SERIES["rate"][1]))
    charts[2].minorticks_off()
    page.figure("trends", figure)
    page.table("trends", ["Ga fraction", "EpiDiS", "Closed form", "Measured (recalled)"],
               ([str(gallium), f"{found['gallium'][gallium]:.1f}°", f"{degrees(Recipe(gallium).thread.slope):.1f}°",
                 f"{measured}°"] for gallium, measured in FOLLSTAEDT.items()))

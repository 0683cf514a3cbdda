"""What each force contributes, and what the uncertain constants do."""

from dataclasses import replace

from jobs import FILM, ONE_LINE, RATE, TEMPERATURE, main_runs, one_line_angles, steady_angle
from lab import Lab, Settings
from page import Page
from runs import change_percent, climb_angle, glide_angle, inclination, over_seeds, relaxation
from theory import Crystal, degrees, thread_on_aln

SEEDS = 2
ALLOY = "materials.Al0.87Ga0.13N"
SWITCHES: dict[str, Settings] = {
    "As published": {},
    "No stress from dislocations": {"physics.elastic": False},
    "No pipe climb": {"physics.pipe_climb": False},
    "No bulk climb or osmotic force": {"physics.bulk_climb": False},
    "No misfit: AlN is grown": {"step.1.grow": "AlN"},
    "No glide": {"physics.glide": False},
    "No Peierls stress": {"physics.peierls": False},
    "No reactions": {"physics.reactions": False},
    "v₀ a hundred times less": {f"{ALLOY}.glide_velocity": "30 m/s"},
    "v₀ a hundred times more": {f"{ALLOY}.glide_velocity": "3e5 m/s"},
}
CONSTANTS = {
    "As published": FILM,
    "Q_p less 0.45 eV": replace(FILM, pipe_activation=FILM.pipe_activation - 0.45),
    "Q_p plus 0.45 eV": replace(FILM, pipe_activation=FILM.pipe_activation + 0.45),
    "Q_p of AlN 4.3 eV, as measured later": replace(FILM, pipe_activation=0.87 * 4.3 + 0.13 * 3.7),
    "Half the core energy": replace(FILM, core_energy=FILM.core_energy / 2),
    "Twice the core energy": replace(FILM, core_energy=FILM.core_energy * 2),
    "Half the core radius": replace(FILM, core_radius=FILM.core_radius / 2),
    "Twice the core radius": replace(FILM, core_radius=FILM.core_radius * 2),
}


def switch_row(lab: Lab, name: str, settings: Settings) -> list[str]:
    published = main_runs(lab)[:SEEDS]
    runs = main_runs(lab, settings, SEEDS) if settings else published
    has_misfit = runs[0].summary["layers"][-1]["relaxation_percent"] is not None
    return [name, f"{over_seeds(inclination, runs):.2f}", f"{change_percent(inclination, runs, published):+.1f}",
            f"{over_seeds(climb_angle, runs):.2f}", f"{over_seeds(glide_angle, runs):.2f}",
            f"{over_seeds(relaxation, runs):.2f}" if has_misfit else ""]


def overrides(film: Crystal) -> Settings:
    return {f"{ALLOY}.pipe_activation": f"{film.pipe_activation:.4f} eV",
            f"{ALLOY}.core_energy_a": f"{film.core_energy:.4f} eV/nm",
            f"{ALLOY}.core_radius_a": f"{film.core_radius:.4f} nm"}


def reading_rows(lab: Lab) -> list[list[str]]:
    readings = ("vacancy", "self")
    found = lab.sweep(ONE_LINE, {"step.1.thickness": lab.thickness(100)},
                      [{"physics.bulk_diffusion": reading} for reading in readings])
    return [[f'`"{reading}"`', f"{inclination(run):.1f}°", f"{steady_angle(run):.1f}°"]
            for reading, [run] in zip(readings, found)]


def study(lab: Lab, page: Page) -> None:
    page.table("forces", ["", "Inclination (°)", "Change (%)", "By climb (°)", "By glide (°)", "Relaxation (%)"],
               (switch_row(lab, *case) for case in lab.some(list(SWITCHES.items()))))
    names, films = zip(*lab.some(list(CONSTANTS.items())))
    angles = one_line_angles(lab, [overrides(film) for film in films])
    rows = [[name, f"{angle:.2f}°", f"{degrees(thread_on_aln(film, TEMPERATURE, RATE).slope):.2f}°"]
            for name, film, angle in zip(names, films, angles)]
    page.table("constants", ["", "EpiDiS", "Closed form"], rows)
    page.table("diffusion", ["`bulk_diffusion`", "Chord across the film", "From 30 to 80 nm"], reading_rows(lab))

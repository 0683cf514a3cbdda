"""Runs `epidis fit` and `epidis bands` as a user does, on jobs of one line whose angle is known in closed form."""

import csv
import json
import math
import os
import random
import signal
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
EPIDIS = Path(os.environ.get("EPIDIS_BUILD_DIR", ROOT / "build")) / "bin/epidis"
ONE_LINE = ROOT / "tests/reference/inclination/paper.toml"
EXAMPLE = ROOT / "examples/fit/algan-on-si.toml"
VARY_PIPE = "--vary=materials.Al0.87Ga0.13N.pipe_activation=3.2..4eV"
BOLTZMANN = 8.617333e-5
DEFAULT_PIPE = 0.87 * 3.4 + 0.13 * 3.7


def angle_of(pipe_activation: float, rate: float = 2) -> float:
    """The steady slope of ONE_LINE is 7.93° as it stands, and goes as the cube root of its mobility over the rate."""
    mobility = math.exp((DEFAULT_PIPE - pipe_activation) / (BOLTZMANN * 1382))
    return math.degrees(math.atan(math.tan(math.radians(7.93)) * (mobility * 2 / rate) ** (1 / 3)))


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def variables_in(path: Path) -> dict[str, str]:
    return dict(line.split("=", 1) for line in path.read_text().splitlines())


class Commands(unittest.TestCase):
    home: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.home = cls.enterClassContext(tempfile.TemporaryDirectory(prefix="epidis-fit-"))

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="epidis-fit-")))
        self.out = self.folder / "out"
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("EPIDIS_")}
        self.environment.update(EPIDIS_HOME=self.home, OMP_NUM_THREADS="1")

    def start(self, *words: str | Path) -> subprocess.Popen[str]:
        process = subprocess.Popen([EPIDIS, *words], env=self.environment, cwd=self.folder, encoding="utf-8",
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.enterContext(process)
        self.addCleanup(process.terminate)
        return process

    def epidis(self, *words: str | Path, status: int = 0) -> tuple[str, str]:
        process = self.start(*words)
        output, errors = process.communicate()
        self.assertEqual(process.returncode, status, errors)
        return output, errors

    def ask(self, *words: str | Path) -> Any:
        return json.loads(self.epidis(*words, "--json")[0])

    def wait_for(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + 300
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def serve_without_workers(self) -> Path:
        data = self.folder / "data"
        self.start("serve", "--data", data, "--workers=0")
        self.wait_for((data / "client.env").exists)
        self.environment |= variables_in(data / "client.env")
        return data

    def test_recovers_a_known_pipe_activation_from_noisy_angles_and_resumes(self) -> None:
        truth, noise = 3.62, random.Random(1)
        rows = ["Series 7", "", "Sample;step.1.rate (µm/h);Inclination (°);±"]
        for rate in (1, 2, 4):
            for _ in range(2):
                angle = angle_of(truth, rate)
                row = f"<&=r{rate};{rate};{noise.gauss(angle, 0.05 * angle):.2f};{0.05 * angle:.2f}"
                rows.append(row.replace(".", ","))
        (self.folder / "angles.csv").write_text("\r\n".join(rows), encoding="cp1252")
        command = ("fit", str(ONE_LINE), VARY_PIPE, "--data=angles.csv", "--out=out")

        first = self.start(*command)
        self.wait_for(lambda: list(self.out.glob("jobs/*.json")))
        first.send_signal(signal.SIGINT)
        self.assertIn("The same command goes on", first.communicate()[1])
        self.assertEqual(first.returncode, 1)
        kept = len(list(self.out.glob("jobs/*.json")))

        fit = self.ask(*command)
        self.assertEqual(fit["jobs"]["reused"], kept)
        found = fit["parameters"][0]
        self.assertEqual((found["verdict"], fit["agrees"], fit["degrees_of_freedom"]), ("determined", True, 5))
        self.assertTrue(found["interval_95"][0] < truth < found["interval_95"][1], found)
        expected = 3 * BOLTZMANN * 1382 * 0.05 / math.sqrt(6) * math.sqrt(max(1, fit["chi_square"] / 5))
        self.assertAlmostEqual(found["uncertainty"], expected, delta=0.1 * expected)
        self.assertIn("<&=r4", ElementTree.parse(self.out / "fit.svg").getroot().itertext())

        again = self.ask(*command)
        self.assertEqual((again["jobs"]["run"], again["parameters"]), (0, fit["parameters"]))
        layer = self.ask("run", self.out / "fitted.toml")["summary"]["layers"][0]
        simulated = float(rows_of(self.out / "fitted.csv")[2]["simulated"])
        self.assertAlmostEqual(layer["inclination_deg"]["mean"], simulated)

    def test_recovers_the_constant_behind_the_trace_of_the_example(self) -> None:
        fit = self.ask("fit", EXAMPLE, "--vary=materials.AlN.pipe_activation=3..4eV", "--free-offset", "--out=out",
                       "--data", EXAMPLE.with_name("curvature.csv"), "--set=output.frames=26")
        low, high = fit["parameters"][0]["interval_95"]
        self.assertTrue(3.2 < low < 3.3 < high < 3.4, fit)
        self.assertAlmostEqual(float(rows_of(self.out / "fitted.csv")[0]["offset"]), 3, delta=0.05)

    def test_samples_with_their_own_jobs_and_traces_fix_a_whole_number(self) -> None:
        job = ('cell.size = "100 nm"\nsubstrate.material = "{}"\n[[step]]\nrepeat = 1\nrate = "1 nm/s"\n'
               'temperature = "300 K"\nsteps = [{{ grow = "Al0.5Ga0.5N", thickness = "10 nm" }}]\n')
        for name in ("AlN", "GaN"):
            (self.folder / f"{name}.toml").write_text(job.format(name))
            self.epidis("run", f"{name}.toml", "--set=step.1.repeat=7", "--set=output.frames=7", f"--out={name}")
            rows = [f"{float(row['time_s']) + 60},{row['curvature_per_km']}\n"
                    for row in rows_of(self.folder / name / "history.csv")]
            (self.folder / f"{name}.csv").write_text("time (s),Kappa (1/km)\n0,99\n" + "".join(rows) + "160," +
                                                     rows[-1].split(",")[1])
        (self.folder / "samples.csv").write_text("job,trace\n,AlN.csv\nGaN.toml,GaN.csv\n")
        fit = self.ask("fit", "AlN.toml", "--vary=step.1.repeat=2..12", "--data=samples.csv", "--start=1min",
                       "--column=Kappa=curvature", "--error=curvature=0.1/km", "--set=output.frames=2")
        self.assertEqual((fit["parameters"][0]["text"], fit["degrees_of_freedom"]), ("7", 17))
        self.assertLess(fit["chi_square"], 1e-6)
        self.assertIn("left out: 2", fit["notes"][0])

    def test_says_which_value_the_data_cannot_determine(self) -> None:
        output, _ = self.epidis("fit", ONE_LINE, "--vary=materials.AlN.glide_velocity=1..1e4m/s",
                                "--match=inclination=8+-1deg")
        self.assertRegex(output, "glide_velocity +not determined +1 to 1e.04 m/s")
        self.assertIn("every value within its bounds fits", output)

    def test_finds_the_alloy_without_stress_after_cooling_or_says_that_there_is_none(self) -> None:
        command = ("fit", str(EXAMPLE), "--set=physics.elastic=false", "--vary=step.1.grow=Al0.8Ga0.2N..Al1Ga0N",
                   "--out=out")
        self.ask(*command, "--goal=stress=0+-2MPa")
        self.assertLess(abs(self.ask("run", self.out / "fitted.toml")["summary"]["film"]["stress_MPa"]), 2)
        output, errors = self.epidis(*command, "--goal=stress>9GPa", status=1)
        self.assertIn("not met", output)
        self.assertIn("no recipe was found", errors)

    def test_a_killed_fit_takes_up_its_jobs_on_a_shared_server_and_averages_seeds(self) -> None:
        data = self.serve_without_workers()
        command = ("fit", str(ONE_LINE), "--set=threading.count.a=2", "--set=step.1.thickness=20nm", "--seeds=2",
                   VARY_PIPE, "--goal=projected_inclination<90deg", "--out=out")
        first = self.start(*command)
        self.wait_for(lambda: len(self.ask("list")) == 10)
        first.kill()
        worker = self.enterContext(subprocess.Popen([EPIDIS.with_name("epidis-worker")], stderr=subprocess.DEVNULL,
                                                    env=self.environment | variables_in(data / "worker.env")))
        self.addCleanup(worker.terminate)
        self.epidis("quota", self.ask("list")[0]["owner"], "--max-queued-jobs=1")
        fit = self.ask(*command)
        self.assertEqual([job["state"] for job in self.ask("list")], ["succeeded"] * fit["jobs"]["run"])
        self.assertGreater(fit["goals"][0]["stderr"], 0)

    def test_bands_carry_the_stated_uncertainties_through_the_closed_form(self) -> None:
        # Far from the default, where slopes are small enough for the closed form.
        found = self.ask("bands", ONE_LINE, "--draws=16", "--uncertain=materials.aln.pipe_activation=3.8+-0.1eV")
        self.assertEqual([(one["key"], one["uncertainty"]) for one in found["inputs"]],
                         [("materials.GaN.pipe_activation", 0.4), ("materials.aln.pipe_activation", 0.1)])
        band = next(one for one in found["bands"] if one["quantity"] == "layers.1.inclination")
        centre, spread = 0.87 * 3.8 + 0.13 * 3.7, math.hypot(0.87 * 0.1, 0.13 * 0.4)
        for name, shift in (("nominal", 0), ("low", spread), ("high", -spread)):
            self.assertAlmostEqual(band[name] / angle_of(centre + shift), 1, delta=0.08, msg=name)
        self.assertEqual(len(rows_of(self.folder / "results/paper-bands/draws.csv")), 16)

    def test_mistakes_are_refused_before_any_job_runs(self) -> None:
        (self.folder / "typo.csv").write_text("step.1.rat (um/h),relaxation (%)\n1,6 ± 1\n", encoding="utf-8")
        (self.folder / "fitted.csv").write_text("step.1.rate (um/h),relaxation (%)\n1,6 ± 1\n", encoding="utf-8")
        (self.folder / "late.csv").write_text("time (h),curvature (1/km)\n5,1\n", encoding="utf-8")
        match = "--match=relaxation=6+-1%"
        for cause, *words in (
                ("give either measurements", VARY_PIPE),
                ("give either measurements", VARY_PIPE, match, "--goal=stress=0"),
                ('Did you mean "rate"', "--vary=step.1.rat=1..2um/h", match),
                ("out of range", "--vary=step.1.rate=0..2um/h", match),
                ("has no unit", "--vary=step.1.rate=1..2", match),
                ("varied twice", VARY_PIPE, VARY_PIPE, match),
                ('Did you mean "relaxation"', VARY_PIPE, "--match=relaxaton=6+-1%"),
                ("relaxation has no uncertainty", VARY_PIPE, "--match=relaxation=6%"),
                ("typo.csv:2: step.1.rat: unknown key", VARY_PIPE, "--data=typo.csv"),
                ("also a column", "--vary=step.1.rate=1..2um/h", "--data=fitted.csv"),
                ('no table has a column "x"', VARY_PIPE, "--data=fitted.csv", "--column=x=ignore"),
                ("within the 180 s of the recipe", VARY_PIPE, "--data=late.csv"),
                ("would replace fitted.csv", VARY_PIPE, "--data=fitted.csv", "--out=.")):
            self.assertIn(cause, self.epidis("fit", ONE_LINE, *words, status=2)[1])
        self.assertIn("no source states", self.epidis("bands", ROOT / "examples/sige-on-si.toml", status=2)[1])
        self.assertFalse((self.folder / "results").exists())

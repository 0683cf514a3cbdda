"""The tiny form of the studies, and the theory that they compare with."""

import math
import os
import re
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

import main
from jobs import ONE_LINE, THREAD, main_runs, steady_angle
from lab import Lab, StudyError
from line_model import End, converged_slope, steady_slope
from runs import inclination, mean, over_lines, projected
from studies import convergence, glide
from theory import AT_300_K, crystal, degrees, glide_mobility, peierls_stress, shear_between_edge_lines


class Theory(unittest.TestCase):
    def test_closed_forms_give_the_reference_values(self) -> None:
        self.assertAlmostEqual(degrees(THREAD.slope), 7.93, delta=0.04)
        self.assertAlmostEqual(THREAD.boundary_layer, 0.97, delta=0.01)
        self.assertAlmostEqual(peierls_stress(crystal("GaN", 1300), 1300), 0.093, delta=0.002)
        self.assertAlmostEqual(crystal("AlN", 1300).a / AT_300_K["AlN"].a, 1.005657, delta=1e-6)

    def test_line_model_converges_to_the_closed_form_however_its_end_moves(self) -> None:
        line = replace(THREAD, elastic_tension=0)
        self.assertAlmostEqual(converged_slope(line) / line.slope, 1, delta=0.005)
        for end in (End.UPRIGHT, End.ONWARD):
            extrapolated = 2 * steady_slope(line, 0.05, end) - steady_slope(line, 0.1, end)
            self.assertAlmostEqual(extrapolated / line.slope, 1, delta=0.02)

    def test_two_edge_lines_in_one_plane_shear_each_other_as_in_the_textbook(self) -> None:
        aln, along = AT_300_K["AlN"], np.array([0.6, 0.8])
        shear = shear_between_edge_lines(aln, 1500, np.outer([0, 30], along), np.outer([0.3, 0.3], along))
        expected = (aln.c11**2 - aln.c12**2) / aln.c11 * 0.3 / (4 * math.pi * 30)
        np.testing.assert_allclose(shear, [-expected, expected], rtol=0.03)

    def test_a_mean_leaves_out_runs_without_a_value(self) -> None:
        self.assertEqual(f"{mean([-1, math.nan, -3]):+.1f}", "−2.0 ± 1.0")


class Studies(unittest.TestCase):
    cache: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.cache = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        main.main(["--tiny", f"--cache={cls.cache}"])

    def test_it_writes_every_table_and_figure_of_the_page_and_no_prose(self) -> None:
        page, tables = main.PAGE.read_text(), r"(?s)(<!-- [\w-]+ -->\n).*?(<!-- end -->)"
        source = self.cache / "source/validation.md"
        source.parent.mkdir()
        source.write_text(re.sub(tables, r"\1\2", page))
        with mock.patch.object(main, "PAGE", source):
            main.main(["--tiny", "--redraw", f"--cache={self.cache}"])
        written = (self.cache / "validation.md").read_text()
        self.assertEqual(re.sub(tables, r"\1\2", written), source.read_text())
        self.assertEqual(written.count(" |\n\n<!-- end -->"), len(re.findall(tables, page)))
        self.assertCountEqual([path.name for path in self.cache.glob("validation/*")],
                              re.findall(r"\]\(validation/(.*?)\)", page))

    def test_finished_sweeps_need_no_service(self) -> None:
        figure = self.cache / "validation/glide.svg"
        before = figure.read_bytes()
        figure.unlink()
        with mock.patch.dict(os.environ, EPIDIS_PROGRAM="absent"):
            main.main(["--tiny", "--only", "glide", f"--cache={self.cache}"])
        self.assertEqual(figure.read_bytes(), before)

    def test_sweeps_of_another_engine_serve_only_to_redraw(self) -> None:
        with mock.patch("lab.engine_fingerprint", return_value="other"), \
                mock.patch.object(Lab, "_run", side_effect=StudyError("ran again")):
            self.assertEqual(len(main_runs(Lab(self.cache, tiny=True, redraw=True))), 1)
            self.assertRaisesRegex(StudyError, "ran again", main_runs, Lab(self.cache, tiny=True))

    def test_a_redraw_names_the_sweep_that_is_missing(self) -> None:
        self.assertRaisesRegex(StudyError, "lacks a sweep of .Al0.87", main_runs, Lab(self.cache, redraw=True))

    def test_angles_measured_on_the_lines_are_those_of_the_summary(self) -> None:
        [run] = main_runs(Lab(self.cache, tiny=True, redraw=True))
        self.assertAlmostEqual(over_lines(lambda chord: chord.angle())(run), inclination(run), places=5)
        self.assertAlmostEqual(projected(run), run.summary["layers"][0]["projected_inclination_deg"]["mean"], places=5)

    def test_lines_glide_as_the_papers_constants_say(self) -> None:
        for name in glide.TEMPERATURES:
            for kelvin, found in glide.measure(Lab(self.cache, tiny=True, redraw=True), name).items():
                self.assertAlmostEqual(found.mobility / glide_mobility(name, kelvin), 1, delta=1e-3)
                self.assertAlmostEqual(found.threshold / peierls_stress(crystal(name, kelvin), kelvin), 1, delta=1e-3)

    def test_lines_tiled_into_a_wider_cell_move_as_before(self) -> None:
        lab = Lab(self.cache, tiny=True, redraw=True)
        tiled = convergence.tiled(lab, convergence.starts(lab, 1)[0])
        self.assertEqual(len(tiled.chords()), 40)
        self.assertAlmostEqual(inclination(tiled) / inclination(main_runs(lab)[0]), 1, delta=0.01)

    def test_the_engines_self_force_lowers_the_angle_as_in_the_line_model(self) -> None:
        with Lab(self.cache) as lab:
            [run] = lab.repeat(ONE_LINE, {"step.1.thickness": "100 nm"})
        self.assertAlmostEqual(steady_angle(run) / degrees(converged_slope(THREAD)), 1, delta=0.02)

"""Uses report.html in Chromium, and checks what it shows against the other result files and known geometry."""

import math
import struct
import subprocess
import unittest

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from browser import Browser
from jobs import BUILD, JOBS, MAIN, QUICK, RIDGE, new_folder, results_of, rows_of, summary_in

THREE_LINES = JOBS / "three-lines.toml"
ALONG_X, ALONG_Z = "rgb(220,110,110)", "rgb(110,110,220)"
SCALE_BAR_WIDTH = 4


def angle_text(statistic):
    return f"{statistic['mean']:.2f}° ± {statistic['stderr']:.2f}°"


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.page = Browser()
        cls.addClassCleanup(cls.page.driver.quit)

    def tearDown(self):
        self.assertEqual(self.page.errors(), [])

    def open(self, job, *settings):
        folder = results_of(job, *settings)
        self.page.open(folder / "report.html")
        return folder

    def open_crowded(self, lines):
        path = new_folder() / "report.html"
        path.write_bytes(subprocess.check_output([BUILD / "tests/bin/crowded_report", results_of(MAIN), str(lines)]))
        self.assertLess(path.stat().st_size, 20e6)
        self.page.open(path)

    def status(self):
        return self.page.one("#tem [role=status]").text

    def test_words_and_numbers_are_those_of_the_summary(self):
        summary = summary_in(self.open(MAIN))
        [layer] = summary["layers"]
        density = f"{summary['threading']['density_cm2'] / 1e9:.3g} × 10⁹ cm⁻²"
        for text in (angle_text(layer["inclination_deg"]), f"{layer['relaxation_percent']:.2f} %", density):
            self.assertIn(text, self.page.one(".headline").text)
        self.assertEqual([item.text for item in self.page.all("#warnings li")], summary["warnings"])
        self.assertEqual(self.page.rows("#recipe"),
                         [["1", "Grow Al0.87Ga0.13N", "300 nm", "2 µm/h", "9 min", "1382 K"]])
        self.assertIn(["c11", "367 GPa", "quoted", "Wright (1997)"], self.page.rows("#constants"))
        self.assertEqual(self.page.all("#thinned"), [])

    def test_bare_job_keeps_its_name_as_text_and_lists_its_own_constant(self):
        summary = summary_in(self.open(JOBS / "bare.toml"))
        self.assertEqual(self.page.one("h1").text, summary["name"])
        self.assertEqual(self.page.driver.title, summary["name"])
        self.assertEqual(self.page.all("img"), [])
        self.assertIn(["pipe_activation", "3.25 eV", "given", "The job"], self.page.rows("#constants"))
        self.assertEqual(self.status(), "0 lines in the foil.")
        self.assertIn("GaN", self.page.drawing("lines-3d").texts)

    def test_slider_shows_the_film_before_it_grew(self):
        self.open(MAIN)
        self.assertIn("Al0.87Ga0.13N", self.page.drawing("lines-3d").texts)
        self.page.one("[name=frame]").send_keys(Keys.HOME)
        self.assertNotIn("Al0.87Ga0.13N", self.page.drawing("lines-3d").texts)
        self.assertEqual(self.page.one("output").text, "0 s, 0 nm, 1382 K")
        self.page.one(".timeline button").click()
        self.page.wait_until(lambda: self.page.one("output").text == "9 min, 300 nm, 1382 K")

    def test_lines_are_coloured_by_burgers_vector_wrapped_and_turned(self):
        self.open(THREE_LINES)
        before = self.page.drawing("lines-3d")
        self.assertEqual([len(before.dislocations()[colour]) for colour in (ALONG_X, ALONG_Z)], [2, 1])
        self.assertLessEqual({"1/3[2-1-10] × 1", "[0001] × 1", "1/3[11-23] × 1"}, set(before.texts))
        ActionChains(self.page.driver).drag_and_drop_by_offset(self.page.one(".scene canvas"), 60, 10).perform()
        self.assertNotEqual(self.page.drawing("lines-3d").dislocations(), before.dislocations())

    def test_charts_follow_the_history(self):
        history = rows_of(self.open(MAIN) / "history.csv")
        self.assertEqual([figure.get_attribute("data-name") for figure in self.page.all("#history figure")][:5],
                         ["density", "inclination", "stress", "relaxation", "curvature"])
        chart = self.page.drawing("relaxation")
        self.assertLessEqual({"Thickness (nm)", "Relaxation (%)"}, set(chart.texts))
        [curve] = chart.curve_values()
        for shown, row in zip(curve, history[1:], strict=True):
            self.assertAlmostEqual(shown, row["relaxation_percent"], places=2)

    def test_anneal_is_plotted_against_time(self):
        self.open(JOBS / "anneal.toml")
        self.assertIn("Time (s)", self.page.drawing("stress").texts)

    def test_png_has_600_dots_to_the_inch_at_86_mm(self):
        self.open(MAIN)
        png = self.page.save("stress", "png")
        self.assertEqual((png[1:4], struct.unpack(">II", png[16:24])), (b"PNG", (2031, 1524)))

    def test_projected_angles_agree_with_the_summary(self):
        self.open(THREE_LINES)
        self.page.fill(plane="1 1 2\u0305 3")
        typed = self.page.rows(".angles")
        for job in ((MAIN,), (THREE_LINES, "output.project_on=(11-23)")):
            [layer] = summary_in(self.open(*job))["layers"]
            angle = layer["projected_inclination_deg"]
            self.assertEqual(self.page.rows(".angles")[0][1:3], [angle_text(angle), str(angle["count"])])
        self.assertEqual(self.page.rows(".angles"), typed)

    def test_cross_section_is_true_to_its_scale_bar_and_angle(self):
        self.open(THREE_LINES)
        picture = self.page.drawing("tem")
        self.assertLessEqual({"50 nm", "45.0°", "0.0°"}, set(picture.texts))
        [(start, end)] = picture.with_width(SCALE_BAR_WIDTH)
        upper_half = min(picture.dislocations()[ALONG_X], key=lambda points: points[0][1])
        self.assertAlmostEqual(math.dist(upper_half[0], upper_half[-1]) / math.dist(start, end), math.sqrt(2), 3)

    def test_lines_vanish_where_g_dot_b_is_zero(self):
        self.open(THREE_LINES)
        for g, hidden in (("0002", ALONG_X), ("2-1-10", ALONG_Z)):
            self.page.fill(g=g)
            colours = self.page.drawing("tem").dislocations()
            self.assertEqual(len(colours), 2)
            self.assertNotIn(hidden, colours)
            self.assertEqual(self.status(), "3 lines in the foil, 1 hidden by g·b = 0.")

    def test_thin_foil_shows_only_what_it_holds(self):
        self.open(THREE_LINES)
        for offset, colour in ((0, ALONG_Z), (-60, ALONG_X), (140, ALONG_X)):
            self.page.fill(thickness=20, offset=offset)
            self.assertEqual(list(self.page.drawing("tem").dislocations()), [colour])

    def test_plan_view_shows_the_run_of_a_line_within_the_foil(self):
        self.open(THREE_LINES)
        self.page.fill(view="plan", thickness=25)
        picture = self.page.drawing("tem")
        [bar], [piece] = picture.with_width(SCALE_BAR_WIDTH), picture.dislocations()[ALONG_X]
        self.assertAlmostEqual(math.dist(piece[0], piece[-1]) / math.dist(*bar), 25 / 50, 3)

    def test_cross_section_of_a_ridge_has_its_outline_and_its_angles(self):
        [layer] = summary_in(self.open(RIDGE))["layers"]
        expected = (math.degrees(math.atan(0.5)) + 45) / 2
        self.assertAlmostEqual(layer["projected_inclination_deg"]["mean"], expected, places=2)
        self.assertEqual(self.page.rows(".angles")[0][1:3], [angle_text(layer["projected_inclination_deg"]), "2"])
        picture = self.page.drawing("tem")
        [bar] = picture.with_width(SCALE_BAR_WIDTH)
        outline = sum(math.dist(*points) for style, points in picture.paths if style["stroke"] == "#1a1a1a")
        self.assertIn("20 nm", picture.texts)
        self.assertAlmostEqual(20 * outline / math.dist(*bar), 40 + 60 + 40, places=1)

    def test_stress_map_shows_a_ridge_compressed_along_its_length(self):
        self.open(RIDGE)
        self.page.fill(stress="yy", slice="2")
        self.page.one("[name=position]").send_keys(Keys.END)
        picture = self.page.drawing("lines-3d")
        self.assertLessEqual({"Mask", "MPa"}, set(picture.texts))
        tiles = [bytes.fromhex(style["fill"][1:]) for style, _ in picture.areas if style.get("stroke-width") == "0.6"]
        self.assertEqual(len(tiles), 10 * 20)
        self.assertTrue(all(blue > red + 40 for red, _, blue in tiles))

    def test_dark_field_has_white_lines(self):
        self.open(THREE_LINES)
        self.page.fill(style="dark")
        self.assertEqual(sum(style["stroke"] == "#fff" for style, _ in self.page.drawing("tem").paths), 4)

    def test_bad_input_is_explained(self):
        for values, message in (({"g": "1120"}, "Reflection g: h + k + i must be 0, so i would be -2."),
                                ({"plane": "110"}, "Foil plane: write four indices"),
                                ({"plane": "0001"}, "choose the plan view"),
                                ({"thickness": -5}, "Thickness: give a length from")):
            self.open(THREE_LINES)
            self.page.fill(**values)
            self.assertIn(message, self.status())

    def test_thousand_lines_keep_every_frame_under_20_mb(self):
        self.open_crowded(1000)
        self.assertEqual(self.page.one("[name=frame]").get_attribute("max"), "50")
        self.assertEqual(self.status(), "1000 lines in the foil.")

    def test_more_lines_cost_frames_and_the_report_says_so(self):
        self.open_crowded(1600)
        self.assertIn("26 of the 51 frames", self.page.one("#thinned").text)
        self.assertEqual(self.page.one("output").text, "9 min, 300 nm, 1382 K")

    def test_ten_thousand_frames_are_thinned_and_the_report_says_so(self):
        folder = self.open(QUICK, "output.frames=10000")
        self.assertLess((folder / "report.html").stat().st_size, 4e6)
        self.assertIn("158 of the 10001 frames", self.page.one("#thinned").text)

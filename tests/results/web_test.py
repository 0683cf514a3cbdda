"""Uses the server's web page in Chromium, and checks it against the command line."""

import io
import json
import statistics
import unittest
import zipfile

from browser import Browser
from jobs import ENDLESS, FAILING, JOBS, MAIN, QUICK, new_folder, summary_in
from service import Service

MARKUP = '<img src=x onerror="document.title=1">'


class WebPage(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.service = Service()
        cls.addClassCleanup(cls.service.stop)
        cls.page = Browser()
        cls.addClassCleanup(cls.page.driver.quit)

    def setUp(self):
        """Each test is a user of its own, in a tab that remembers nothing."""
        self.user = self.id().split(".")[-1][:40]
        self.token = self.service.token_of(self.user)
        self.page.driver.get(self.service.url)
        self.page.driver.execute_script("sessionStorage.clear()")

    def tearDown(self):
        # Chromium logs each refusal of the server too.
        self.assertEqual([error for error in self.page.errors() if "Failed to load resource" not in error], [])
        self.assertEqual(self.page.all("img"), [])

    def go(self, place, token=None):
        self.page.driver.get(f"{self.service.url}#/{place}?token={token or self.token}")

    def submit(self, job, *settings):
        return self.service.submit(job, *settings, token=self.token)

    def endless_job(self):
        job = self.submit(ENDLESS)
        self.addCleanup(self.service.epidis, "cancel", job)
        return job

    def upload(self, content):
        path = new_folder() / "mine.toml"
        path.write_bytes(content)
        self.go("submit")
        self.page.wait_for("#verdict", "The job can run.")
        self.page.one("[name=file]").send_keys(str(path))
        self.page.wait_until(lambda: "Fu, Humphreys" not in self.page.one("[name=job]").get_property("value"))

    def submitted(self, kind):
        self.page.press("Submit", within="main")
        self.page.wait_until(lambda: f"#/{kind}/" in self.page.driver.current_url)
        return self.page.driver.current_url.split("/")[-1]

    def test_signing_in_and_being_revoked(self):
        self.page.driver.refresh()
        for token, selector, text in (("wrong", "#notice", "token is unknown"), (self.token, ".account", self.user)):
            self.page.fill(token=token)
            self.page.press("Sign in")
            self.page.wait_for(selector, text)
        self.page.wait_for("#totals", "For all users")
        [token] = json.loads(self.service.post("AccountService/ListTokens", self.token)[1])["tokens"]
        self.service.call("AccountService/RevokeToken", token_id=token["id"])
        self.page.wait_for("h1", "Sign in")

    def test_example_runs_to_its_report_and_downloads(self):
        self.go("submit")
        self.page.wait_for("#verdict", "The job can run.")
        self.assertNotIn(self.token, self.page.driver.current_url)
        self.page.fill(example="aln-anneal")
        self.assertIn("anneal", self.page.one("[name=job]").get_property("value"))
        self.page.fill(example="algan-on-aln")
        self.assertEqual(self.page.one("[name=job]").get_property("value"), MAIN.read_text())
        self.page.driver.execute_script("const box = document.querySelector('[name=job]');"
                                        "box.value = box.value.replace('300 nm', '20 nm') + 'frames = 4'")
        job = self.submitted("job")
        folder = self.service.results(job)
        self.page.wait_for(".headline", f"{summary_in(folder)['layers'][0]['inclination_deg']['mean']:.2f}°")
        self.assertIn("Al0.87Ga0.13N", self.page.drawing("lines-3d").texts)

        self.page.press("history.csv")
        self.assertEqual(self.page.downloaded("history.csv"), (folder / "history.csv").read_bytes())
        self.page.press("ZIP")
        archive = zipfile.ZipFile(io.BytesIO(self.page.downloaded(f"epidis-{job}.zip")))
        self.assertEqual({name: archive.read(name) for name in archive.namelist()},
                         {path.name: path.read_bytes() for path in folder.iterdir()})

    def test_mistakes_are_marked_on_their_lines_until_mended(self):
        good = QUICK.read_text().replace("um/h", "µm/h")
        bad = good.replace("rate =", "rat =")
        line = bad.splitlines().index('rat = "2 µm/h"') + 1
        self.upload(bad.replace("\n", "\r\n").encode("cp1252"))
        self.assertEqual(self.page.one("[name=job]").get_property("value"), bad)
        self.page.wait_for("#mistakes li", 'Did you mean "rate"?')
        mark, box = self.page.one(".marks div").rect, self.page.one("[name=job]").rect
        self.assertEqual(round((mark["y"] - box["y"]) / mark["height"]) + 1, line)
        self.page.press("Submit", within="main")
        self.page.wait_for("#notice", "not submitted")

        self.page.press(f"Line {line}")
        self.page.driver.switch_to.active_element.send_keys('rate = "3 um/h"')
        self.page.wait_for("#verdict", "The job can run.")
        self.assertEqual(self.page.all(".marks div"), [])
        self.assertIn('rate = "3 um/h"', (self.service.results(self.submitted("job")) / "job.toml").read_text())

    def test_names_and_labels_stay_text(self):
        self.upload((JOBS / "bare.toml").read_bytes())
        self.page.fill(labels=f"wafer={MARKUP}")
        name = summary_in(self.service.results(self.submitted("job")))["name"]
        self.page.wait_for(".headline")
        self.assertEqual((self.page.one("h1").text, self.page.driver.title), (name, name))
        self.assertEqual(self.page.one(".labels").text, f"wafer={MARKUP}")
        self.page.press("Queue")
        self.assertEqual(self.page.wait_for("#jobs a").text, name)

    def test_running_job_grows_and_is_cancelled(self):
        job = self.endless_job()
        self.go(f"job/{job}")

        def height():
            return float(self.page.wait_for("[data-name=lines-3d] figcaption span", " nm").text.split()[-2])

        first = height()
        self.page.wait_until(lambda: height() > first)
        self.assertTrue(self.page.drawing("lines-3d").dislocations())
        self.page.wait_for("#history [data-name=stress]")
        self.page.wait_for(".state", " left")
        self.page.press("Cancel")
        self.page.driver.switch_to.alert.accept()
        self.page.wait_for(".state", "cancelled")
        self.assertEqual(json.loads(self.service.epidis("status", job, "--json"))["state"], "cancelled")

    def test_queue_shows_what_its_user_may_see_and_change(self):
        running, waiting, guest = self.endless_job(), self.endless_job(), self.service.token_of("guest")
        self.service.call("JobService/UpdateJob", job_id=running, change={"share_with": ["guest"]})
        self.go("", guest)
        self.page.wait_for(f"tr[data-id='{running}']", "running")
        self.assertEqual([row[1] for row in self.page.rows("#jobs")], [running])
        self.assertNotIn("Cancel", self.page.one("#jobs").text)
        self.page.driver.get(f"{self.service.url}#/job/{waiting}")
        self.page.wait_for("#notice", "no job")

        self.go("")
        self.page.press("Cancel", within=f"tr[data-id='{waiting}']")
        self.page.driver.switch_to.alert.accept()
        self.page.wait_for(f"tr[data-id='{waiting}']", "cancelled")
        self.page.fill(state="running")
        self.page.wait_until(lambda: [row[1] for row in self.page.rows("#jobs")] == [running])

    def test_failed_job_says_why(self):
        job = self.submit(FAILING)
        self.go(f"job/{job}")
        self.page.wait_for(".state", "failed")
        self.assertEqual(self.page.one("#reason").text, self.service.call("JobService/GetJob", job_id=job)["reason"])

    def test_comparison_has_the_differences_the_numbers_and_the_curves(self):
        jobs = [self.submit(QUICK, f"step.1.rate={rate}um/h", f"name={name}") for rate, name in ((1, "a"), (4, MARKUP))]
        layers = [summary_in(self.service.results(job))["layers"][0] for job in jobs]
        self.go("")
        for job in jobs:
            self.page.wait_for(f"tr[data-id='{job}'] input").click()
        self.page.press("Compare")
        self.page.wait_for("#differences")
        self.assertIn(["step.1.rate", "1 um/h", "4 um/h"], self.page.rows("#differences"))
        self.assertNotIn("cell.size", self.page.one("#differences").text)
        self.assertIn(["Relaxation", *(f"{layer['relaxation_percent']:.2f} %" for layer in layers)],
                      self.page.rows("#numbers"))
        self.assertIn(f"{jobs[1]}: {MARKUP}", self.page.drawing("inclination").texts)

    def test_sweep_is_plotted_as_its_jobs_came_out(self):
        self.upload(QUICK.read_bytes())
        self.page.press("Sweep over")
        self.page.fill(key="step.1.rate", values="4 um/h\n1 um/h\n2 um/h", seeds=2)
        sweep = self.submitted("sweep")
        self.page.wait_for("#counts", "Jobs: 6 succeeded.")
        angles = {}
        for rate, _, _, jobs in self.page.rows("#points"):
            summaries = [self.service.call("JobService/GetResults", job_id=job)["summary"] for job in jobs.split()]
            angles[rate] = statistics.mean(summary["layers"][0]["inclination_deg"]["mean"] for summary in summaries)
        chart = self.page.drawing("sweep")
        self.assertIn("step.1.rate (um/h)", chart.texts)
        for shown, rate in zip(chart.curve_values()[0], sorted(angles), strict=True):
            self.assertAlmostEqual(shown, angles[rate], places=2)
        self.page.press("CSV")
        table = self.service.call("SweepService/GetSweepTable", sweep_id=sweep, as_csv=True)
        self.assertEqual(self.page.downloaded(f"sweep-{sweep}.csv").decode(), table["csv"])

    def test_page_sits_out_a_restart_of_the_service(self):
        self.go("")
        self.page.wait_for("#totals", "For all users")
        self.service.stop()
        self.page.wait_for("#notice", "Trying again")
        self.service.start()
        self.page.wait_for(f"tr[data-id='{self.submit(QUICK)}']", "succeeded")
        self.assertEqual(self.page.one("#notice").text, "")

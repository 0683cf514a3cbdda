"""Uses the Python package, installed from its wheel, and checks it against the command line."""

import contextlib
import importlib
import io
import json
import os
import statistics
import sys
import threading
import tomllib
import unittest
from unittest import mock

import numpy as np

from jobs import BUILD, ENDLESS, FAILING, MAIN, QUICK, ROOT, STATIC, clean_environment, new_folder, output_of, rows_of
from packaging_tools import copy_of_sources, environment_with, wheel
from service import Service, tls_config

ENVIRONMENT = environment_with(wheel())
sys.path.insert(0, str(next(ENVIRONMENT.glob("lib/*/site-packages"))))
epidis = importlib.import_module("epidis")


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.service = Service()
        cls.addClassCleanup(cls.service.stop)
        cls.client = cls.enterClassContext(epidis.Client.from_file(cls.service.data / "client.env"))

    def test_arrays_and_tables_are_the_result_files(self):
        job = self.client.submit(STATIC)
        results, folder = job.results(), self.service.results(job.id)
        self.assertEqual(results.summary, json.loads((folder / "summary.json").read_text()))
        self.assertEqual(list(results.layers["thickness_nm"]), [20, 25, 15])
        nodes = [[number, *point, *line.burgers_nm]
                 for number, line in enumerate(results.lines, 1) for point in line.points_nm]
        self.assertEqual(nodes, [list(row.values()) for row in rows_of(folder / "lines.csv")])
        for tensor, row in zip(results.stress_MPa, rows_of(folder / "probes.csv"), strict=True):
            for part in ("xx", "yy", "zz", "yz", "xz", "xy"):
                i, j = ("xyz".index(axis) for axis in part)
                self.assertEqual((tensor[i, j], tensor[j, i]), (row[f"s{part}_MPa"],) * 2)
        saved = results.save(new_folder() / "new")
        self.assertEqual(*({path.name: path.read_bytes() for path in place.iterdir()} for place in (saved, folder)))
        self.assertTrue(epidis.Results.load(folder).history.equals(results.history))
        with self.assertRaisesRegex(FileExistsError, "not empty"):
            results.save(folder)

    def test_dict_with_numpy_values_is_the_job_of_the_file(self):
        job = tomllib.loads(QUICK.read_text())
        job["line"][0]["points_nm"] = np.array(job["line"][0]["points_nm"], dtype=float)
        job.update(name='"quoted" \\ µ = [x]', seed=np.int64(5), load=None)
        from_file = self.client.run(QUICK, {"name": job["name"], "seed": 5, "physics.glide": False})
        self.assertEqual(self.client.run(job).read("job.toml"), from_file.read("job.toml"))
        self.assertEqual(from_file.summary["name"], job["name"])

    def test_mistakes_name_their_place(self):
        path = new_folder() / "bad.toml"
        path.write_text(MAIN.read_text().replace("rate =", "rat ="))
        with self.assertRaisesRegex(epidis.BadJob, r'bad.toml:\d+: step.1.rat: .*Did you mean "rate"\?$'):
            self.client.submit(path)
        with self.assertRaises(epidis.BadJob) as caught:
            self.client.check({"cell": {"size": "100 K"}, "substrate": {"material": "AlN"}})
        [mistake] = caught.exception.mistakes
        self.assertEqual((mistake.key, mistake.file, mistake.line), ("cell.size", "", None))
        with self.assertRaisesRegex(epidis.BadJob, "step.1.rate"):
            self.client.submit_sweep(QUICK, {"step.1.rate": ["1 um/h", "0 um/h"]})

    def test_bar_fills_and_shows_the_name_as_text(self):
        with contextlib.redirect_stderr(io.StringIO()) as terminal:
            status = self.client.submit(QUICK, {"name": "{x} 5%s"}).wait(progress=True)
        self.assertIs(status.state, epidis.State.SUCCEEDED)
        self.assertRegex(terminal.getvalue().split("\r")[-1], r"^\{x\} 5%s 100%.*succeeded, 100 nm")

    def test_failure_and_cancellation_raise(self):
        with self.assertRaisesRegex(epidis.JobFailed, "failed: ."):
            self.client.run(FAILING)
        job = self.client.submit(ENDLESS, options=epidis.Options(labels={"wafer": "A12"}))
        self.assertIs(job.cancel().state, epidis.State.CANCELLED)
        with self.assertRaisesRegex(epidis.JobFailed, "was cancelled"):
            job.results()
        self.assertEqual(list(self.client.jobs("cancelled", labels={"wafer": "A12"}).index), [job.id])
        job.delete()
        with self.assertRaises(epidis.NotFound):
            job.status()

    def test_running_job_has_a_time_left(self):
        job = self.client.submit(ENDLESS)
        self.addCleanup(job.cancel)
        event = next(event for event in job.events() if event.time_left_s is not None)
        self.assertGreater(event.time_left_s, 0)
        self.assertGreater(job.status().time_left_s, 0)
        self.assertIsNone(job.cancel().time_left_s)

    def test_request_id_queues_once(self):
        self.assertEqual(*(self.client.submit(QUICK, request_id="once").id for _ in range(2)))

    def test_sweep_table_has_the_means_of_its_jobs(self):
        axes = {("step.1.rate", "step.1.thickness"): [("1 um/h", "10 nm"), ("50 nm/min", "20 nm")]}
        sweep = self.client.submit_sweep(MAIN, axes, seeds=[1, 2], set={"threading.count.a": 2, "output.frames": 1})
        self.assertEqual(sweep.wait().counts[epidis.State.SUCCEEDED], 4)
        table = sweep.table("top.inclination_deg")
        np.testing.assert_allclose(table[["step.1.rate", "step.1.thickness"]], [[1, 10], [3, 20]])
        self.assertEqual(table.attrs["units"]["step.1.rate"], "um/h")
        angles = [job.results().layers["inclination_deg"][1] for job in sweep.jobs()]
        expected = [[statistics.mean(pair), abs(pair[0] - pair[1]) / 2] for pair in (angles[:2], angles[2:])]
        np.testing.assert_allclose(table[["top.inclination_deg", "top.inclination_deg_stderr"]], expected, rtol=1e-6)

    def test_watch_resumes_after_a_restart_with_each_event_once(self):
        job = self.client.submit(ENDLESS)
        events = job.events()
        numbers = [next(events).number]
        self.service.stop()
        restart = threading.Thread(target=lambda: numbers.extend(event.number for event in events))
        restart.start()
        self.service.start()
        job.cancel()
        restart.join()
        last = int(self.service.call("JobService/GetJob", job_id=job.id)["last_event"])
        self.assertEqual(numbers, list(range(1, last + 1)))

    def test_wrong_token_and_missing_server_are_told_apart(self):
        with epidis.Client(self.service.variables["EPIDIS_SERVER"], "wrong") as stranger:
            self.assertRaises(epidis.AccessDenied, stranger.jobs)
        with mock.patch.dict(os.environ, EPIDIS_SERVER=""):
            self.assertRaisesRegex(epidis.Unreachable, "no server is configured", epidis.Client)


class OnItsOwn(unittest.TestCase):
    def test_tls_needs_the_right_certificate(self):
        config, certificate = tls_config()
        service = Service("--config", config, workers=0)
        self.addCleanup(service.stop)
        lines = map(json.loads, (service.data / "logs/server.log").read_text().splitlines())
        [server] = [line["address"] for line in lines if line.get("address", "").startswith("tls://")]
        with epidis.Client(server, service.admin, certificate) as client:
            self.assertEqual(client.submit(QUICK).status().state, "queued")
        with epidis.Client(server, service.admin, tls_config()[1]) as client:
            self.assertRaises(epidis.Unreachable, client.jobs)

    def test_worked_script_runs_with_the_package_from_a_git_url(self):
        sources, folder = copy_of_sources(), new_folder()
        for command in (["init"], ["add", "."], ["-c", "user.name=t", "-c", "user.email=t", "commit", "-m", "all"]):
            output_of("git", *command, cwd=sources)
        python = environment_with(f"git+{sources.as_uri()}#subdirectory=client/python") / "bin/python"
        self.assertTrue(any(python.parents[1].glob("lib/*/site-packages/epidis/py.typed")))
        variables = clean_environment(EPIDIS_PROGRAM=str(BUILD / "bin/epidis"), MPLCONFIGDIR=str(new_folder()))
        printed = output_of(python, ROOT / "client/python/examples/sweep_composition.py", "--aluminium", "0.87", "0.97",
                            "--thickness", "12 nm", "--seeds", "2", cwd=folder, env=variables)
        strained, nearly_matched = (float(line.split()[1]) for line in printed.splitlines()[1:3])
        self.assertGreater(strained, nearly_matched)
        self.assertEqual((folder / "inclination.png").read_bytes()[1:4], b"PNG")

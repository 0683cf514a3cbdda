"""Jobs that are cancelled, fail, crash or reach a limit keep their frames. Those that succeed can be continued."""

import csv
import json
import signal
from pathlib import Path
from typing import Any

from parts import BIN, ENDLESS, JOB, ROOT, Server, ServiceTest, eventually, lasting_content, run

ANNEAL = '[[step]]\nduration = "30 s"\n'


def history_in(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "history.csv").read_text().splitlines()))


def provenance_in(folder: Path) -> Any:
    return json.loads((folder / "provenance.json").read_text())


class EarlyEnds(ServiceTest):
    def assert_keeps_frames(self, server: Server, job: str, progress: float = 0) -> None:
        """Of the endless job, which grows a millimetre."""
        folder = server.client.results(job, self.new_folder(), status=1)
        thickness = float(history_in(folder)[-1]["thickness_nm"])
        self.assertGreater(thickness, progress * 1e6 * 0.999)
        top = max(float(row["z_nm"]) for row in csv.DictReader((folder / "lines.csv").read_text().splitlines()))
        self.assertAlmostEqual(top, thickness, places=5)
        self.assertIn("ended early", json.loads((folder / "summary.json").read_text())["warnings"][0])
        self.assertFalse(provenance_in(folder)["complete"])
        left = "SELECT job_id FROM checkpoints UNION SELECT job_id FROM wrap_ups UNION SELECT job_id FROM job_previews"
        self.assertNotIn([job], server.query(left))

    def test_cancelling_a_running_job_frees_its_worker(self) -> None:
        server = self.start_server()
        job = server.client.submit(ENDLESS)
        self.start_worker(server, "--checkpoint-interval=3600")
        progress = server.client.await_progress(job)
        server.client("cancel", job)
        self.assert_keeps_frames(server, job, progress)
        server.client("watch", server.client.submit(JOB))

    def test_running_job_has_a_preview_that_follows_it(self) -> None:
        server = self.start_server()
        server.client.submit(ENDLESS)
        self.start_worker(server)
        statement = "SELECT convert_from(preview, 'UTF8') FROM job_previews"
        first = eventually(lambda: server.query(statement), "a preview")
        self.assertEqual(json.loads(first[0][0])["sample"]["cell_nm"], 100)
        eventually(lambda: server.query(statement) != first, "the next preview")

    def test_frames_of_a_job_cancelled_in_the_queue_wait_for_a_worker(self) -> None:
        server = self.start_server()
        job = server.client.submit(ENDLESS)
        worker = self.start_worker(server)
        progress = server.client.await_progress(job)
        worker.end(signal.SIGTERM)
        server.client("cancel", job)
        self.assertIn("free worker", server.client("get", job, "--out", self.new_folder(), status=1).stderr)
        worker.start()
        eventually(lambda: "wrapped up" in worker.output, "the wrap-up")
        self.assert_keeps_frames(server, job, progress)

    def test_frames_of_a_job_cancelled_on_a_dead_worker_come_from_its_checkpoint(self) -> None:
        server = self.start_server("--lease=2")
        job = server.client.submit(ENDLESS)
        worker = self.start_worker(server, "--checkpoint-interval=0.02")
        progress = server.await_checkpoint(job)
        worker.end()
        server.client("cancel", job)
        worker.start()
        eventually(lambda: "wrapped up" in worker.output, "the wrap-up")
        self.assert_keeps_frames(server, job, progress)

    def test_job_that_keeps_crashing_fails_with_the_signal(self) -> None:
        server = self.start_server("--lease=3600", "--max-lost-attempts=2")
        job, progress = server.client.submit(ENDLESS), 0.0
        for number, state in ((signal.SIGABRT, "queued"), (signal.SIGSEGV, "failed")):
            worker = self.start(["prlimit", "--core=0", BIN / "epidis-worker", "--checkpoint-interval=0.02"],
                                server.worker_variables)
            server.await_checkpoint(job, beyond=progress)
            self.assertEqual(worker.end(number), -number)
            self.assertIn(number.name, server.client.await_status(job, state=state)["reason"])
            progress = server.await_checkpoint(job)
        self.assertIn("2 of 2", server.client.status(job)["reason"])
        worker.start()
        eventually(lambda: "wrapped up" in worker.output, "the wrap-up")
        self.assert_keeps_frames(server, job, progress)

    def test_time_limit_counts_all_attempts(self) -> None:
        server = self.start_server()
        job = server.client.submit(ENDLESS, "--time-limit=1h")
        worker = self.start_worker(server)
        progress = server.client.await_progress(job)
        worker.end(signal.SIGTERM)
        server.query("UPDATE jobs SET run_seconds = 3599.5")
        worker.start()
        self.assertIn("time limit of 3600 s", server.client.await_status(job, state="failed")["reason"])
        self.assert_keeps_frames(server, job, progress)

    def test_memory_limit_fails_only_the_job_that_needs_more(self) -> None:
        server = self.start_server()
        self.start_worker(server)
        hungry = server.client.submit(ROOT / "tests/reference/stress/plate.toml", "--set=numerics.elastic_solver=fe",
                                      "--memory-limit=8MiB")
        self.assertIn("memory limit of 8 MiB", server.client("watch", hungry, status=1).stderr)
        server.client("watch", server.client.submit(JOB, "--memory-limit=8MiB"))


class Successes(ServiceTest):
    def setUp(self) -> None:
        super().setUp()
        self.server = self.start_server()
        self.client = self.server.client
        self.steps = self.scratch / "anneal.toml"
        self.steps.write_text(ANNEAL)

    def test_continued_job_starts_where_the_first_ended_and_outlives_it(self) -> None:
        worker = self.start_worker(self.server)
        first = self.client.submit(JOB)
        before = self.client.results(first, self.new_folder())
        worker.end(signal.SIGTERM)
        second = self.client("continue", first, self.steps, "--request-id=once").stdout.strip()
        self.assertEqual(self.client("continue", first, self.steps, "--request-id=once").stdout.strip(), second)
        self.assertEqual(lasting_content(self.client.results(first, self.new_folder())), lasting_content(before))
        self.client("delete", first)
        worker.start()
        after = self.client.results(second, self.new_folder())
        rows = history_in(before)
        self.assertEqual(history_in(after)[:len(rows)], rows)
        self.assertAlmostEqual(float(history_in(after)[-1]["time_s"]), float(rows[-1]["time_s"]) + 30)
        self.assertEqual(provenance_in(after)["continues_job"], first)
        self.client("watch", self.client("continue", second, self.steps).stdout.strip())

    def test_only_a_success_can_be_continued_and_only_with_good_steps(self) -> None:
        job = self.client.submit(JOB)
        self.assertIn("queued", self.client("continue", job, self.steps, status=2).stderr)
        self.start_worker(self.server)
        self.client("watch", job)
        self.steps.write_text('[[step]]\ngrow = "AlN"\nthickness = "5 nm"\n')
        self.assertIn("rate", self.client("continue", job, self.steps, status=2).stderr)
        self.assertEqual(self.server.query("SELECT count(*) FROM jobs"), [["1"]])

    def test_result_records_where_it_came_from(self) -> None:
        self.start_worker(self.server)
        job = self.client.submit(JOB, "--set=seed=77", "--set=materials.AlN.pipe_activation=3.75eV")
        provenance = provenance_in(self.client.results(job, self.new_folder()))
        self.assertEqual((provenance["seed"], provenance["complete"], provenance["continues_job"]), (77, True, None))
        [runner] = provenance["computed_by"]
        self.assertEqual(runner["version"], self.client("--version").stdout.split()[1])
        self.assertGreater(len(runner["processor"]), 3)
        self.assertIn(runner["processor"], run(["lscpu"]).stdout)
        constants = {(entry["crystal"], entry["key"]): entry for entry in provenance["constants"]}
        self.assertEqual(constants["AlN", "pipe_activation"]["value"], "3.75 eV")
        self.assertNotEqual(constants["GaN", "c11"]["source"], "")

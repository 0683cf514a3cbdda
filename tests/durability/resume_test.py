"""Jobs go on from their checkpoints, and end as if nothing had happened."""

import json
import re
import signal
import time
from typing import Optional

from parts import BIN, ENDLESS, JOB, Client, Program, Server, ServiceTest
from parts import eventually, lasting_content, pause_midway, read_variables

OFTEN, NEVER = "--checkpoint-interval=0.02", "--checkpoint-interval=3600"
# Long enough to be caught under way.
LONG_JOB = (JOB, "--set=step.1.thickness=70nm")


def resumed_at(log: str) -> list[float]:
    return [float(percent) for percent in re.findall(r"goes on from its checkpoint at ([\d.]+) %", log)]


class Resuming(ServiceTest):
    unbroken: Optional[dict[str, object]] = None

    def assert_ends_as_if_unbroken(self, client: Client, job: str) -> None:
        content = lasting_content(client.results(job, self.new_folder()))
        if Resuming.unbroken is None:
            Resuming.unbroken = lasting_content(client.results(client.submit(*LONG_JOB), self.new_folder()))
        self.assertEqual(content.keys(), Resuming.unbroken.keys())
        self.assertEqual([name for name in content if content[name] != Resuming.unbroken[name]], [])

    def hand_back_midway(self, server: Server) -> str:
        job = server.client.submit(*LONG_JOB)
        worker = self.start_worker(server, OFTEN)
        pause_midway(worker, server.connection, job)
        worker.send(signal.SIGTERM)
        self.assertEqual(worker.end(signal.SIGCONT), 0)
        return job

    def test_job_of_a_killed_worker_goes_on_at_another_server(self) -> None:
        first = self.start_server("--lease=2", "--max-lost-attempts=100")
        second = self.start_server("--lease=2", "--max-lost-attempts=100", connection=first.connection)
        job = first.client.submit(*LONG_JOB)
        worker = self.start_worker(first, OFTEN)
        saved = pause_midway(worker, first.connection, job, beyond=0.2)
        worker.end()
        first.end()
        self.assertGreaterEqual(second.client.await_status(job, state="queued")["progress"], saved)
        heir = self.start_worker(second)
        self.assert_ends_as_if_unbroken(second.client, job)
        self.assertGreaterEqual(resumed_at(heir.output)[0], 20)

    def test_sigterm_hands_the_job_back_with_a_new_checkpoint(self) -> None:
        server = self.start_server("--lease=3600", "--max-lost-attempts=1")
        job = server.client.submit(ENDLESS)
        worker = self.start_worker(server, NEVER)
        reported = server.client.await_progress(job)
        self.assertEqual(server.query("SELECT id FROM checkpoints"), [])
        self.assertEqual(worker.end(signal.SIGTERM), 0)
        status = server.client.status(job)
        self.assertEqual(status["state"], "queued")
        self.assertGreaterEqual(status["progress"], reported)

    def test_worker_that_wakes_up_late_changes_nothing(self) -> None:
        server = self.start_server("--lease=2", "--max-lost-attempts=100")
        job = server.client.submit(*LONG_JOB)
        sleeper = self.start_worker(server, OFTEN)
        pause_midway(sleeper, server.connection, job)
        server.client.await_status(job, state="queued")
        state = "SELECT checkpoints.id, last_event FROM jobs JOIN checkpoints ON job_id = jobs.id"
        before = server.query(state)
        sleeper.send(signal.SIGTERM)
        sleeper.send(signal.SIGCONT)
        self.assertEqual(sleeper.wait(), 0)
        self.assertIn("dropped", sleeper.output)
        self.assertEqual(server.query(state), before)
        self.start_worker(server)
        self.assert_ends_as_if_unbroken(server.client, job)

    def test_serve_goes_on_after_sigkill(self) -> None:
        data = self.scratch / "data"

        def serve() -> Program:
            (data / "client.env").unlink(missing_ok=True)
            program = self.start([BIN / "epidis", "serve", "--data", data, "--workers=0", "--lease=2"])
            eventually((data / "client.env").exists, "the service")
            return program

        service = serve()
        client = Client(read_variables(data / "client.env"))
        job = client.submit(*LONG_JOB)
        watcher = self.start([BIN / "epidis", "watch", job], client.variables)
        eventually(lambda: watcher.output, "the watch to begin")
        worker = self.start([BIN / "epidis-worker", OFTEN], read_variables(data / "worker.env"))
        pause_midway(worker, f"host={data}/postgres user=epidis dbname=postgres", job)
        worker.end()
        service.end()
        serve()
        worker.start()
        self.assert_ends_as_if_unbroken(client, job)
        self.assertEqual(len(resumed_at(worker.output)), 1)
        self.assertEqual(watcher.wait(), 0)

    def test_pause_of_the_server_or_the_database_costs_no_attempt(self) -> None:
        server = self.start_server("--lease=3")
        job = server.client.submit(ENDLESS)
        worker = self.start_worker(server, NEVER)
        server.client.await_progress(job)
        for part in (server, self.postgres):
            # The worker's lease has run out when they wake, and it is the last to wake.
            part.send(signal.SIGSTOP)
            worker.send(signal.SIGSTOP)
            time.sleep(3.2)
            part.send(signal.SIGCONT)
            time.sleep(0.7)
            worker.send(signal.SIGCONT)
            server.client.await_progress(job, server.client.status(job)["progress"])
        self.assertEqual(server.client.status(job)["attempts"], 1)

    def test_workers_lost_while_the_job_gets_ahead_do_not_add_up(self) -> None:
        server = self.start_server("--lease=2", "--max-lost-attempts=2")
        job, saved = server.client.submit(ENDLESS), 0.0
        for _ in range(2):
            worker = self.start_worker(server, OFTEN)
            server.await_checkpoint(job, beyond=saved)
            worker.end()
            eventually(lambda: bool(server.client.status(job)["state"] != "running"), "the lease to run out")
            self.assertEqual(server.client.status(job)["state"], "queued")
            saved = server.await_checkpoint(job)

    def test_damaged_checkpoint_starts_the_run_again_with_a_warning(self) -> None:
        server = self.start_server()
        job = self.hand_back_midway(server)
        server.query("UPDATE checkpoint_chunks SET data = set_byte(data, 100, get_byte(data, 100) # 1)")
        self.start_worker(server)
        summary = json.loads((server.client.results(job, self.new_folder()) / "summary.json").read_text())
        self.assertIn("began again, since the checkpoint is damaged", "".join(summary["warnings"]))

    def test_worker_leaves_a_newer_checkpoint_to_a_newer_worker(self) -> None:
        server = self.start_server()
        job = self.hand_back_midway(server)
        # A field that comes again replaces the first: this is field 2, the format, as 127.
        server.query(r"UPDATE checkpoints SET info = info || '\x107f'::bytea")
        worker = self.start_worker(server)
        self.assertEqual(worker.wait(), 2)
        self.assertIn("Upgrade this worker", worker.output)
        self.assertEqual(server.client.status(job)["state"], "queued")
        self.assertGreater(server.await_checkpoint(job), 0)

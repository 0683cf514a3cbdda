"""Backups restore, and what any release has stored still opens."""

import csv
import hashlib
import json
import re
import signal
from pathlib import Path

from make_fixtures import FIRST_SCHEMA_WITH_CHECKPOINTS, FIXTURES, STORED_JOB
from make_fixtures import format_of, schema_version, stored_checkpoint
from parts import ENDLESS, JOB, POSTGRES_BIN, ROOT, Client, ServiceTest, eventually, lasting_content, query, run

ADVICE = "Run tests/durability/make_fixtures.py, and commit what it adds."


def surface_ends(folder: Path) -> list[list[float]]:
    rows = csv.DictReader((folder / "lines.csv").read_text().splitlines())
    return list({row["line"]: [float(row[f"{axis}_nm"]) for axis in "xyz"] for row in rows}.values())


class Stored(ServiceTest):
    def restored(self, dump: Path) -> str:
        connection = self.new_database()
        run([POSTGRES_BIN / "pg_restore", "--no-owner", "--single-transaction", "--dbname", connection, dump])
        return connection

    def back_up(self, connection: str, folder: Path, status: int = 0) -> Path:
        return Path(run([ROOT / "deploy/epidis-backup", connection, folder, 2], status=status).stdout.strip())

    def test_backup_of_a_busy_service_keeps_results_tokens_and_checkpoints(self) -> None:
        server = self.start_server()
        token = json.loads(server.client("token", "create", "ada", "--json").stdout)["secret"]
        client = Client({**server.client.variables, "EPIDIS_TOKEN": token})
        worker = self.start_worker(server, "--checkpoint-interval=0.02")
        done, running = client.submit(JOB), client.submit(ENDLESS)
        before = client.results(done, self.new_folder())
        saved = server.await_checkpoint(running)
        dump = self.back_up(server.connection, self.scratch / "a folder")
        worker.end()
        server.close()

        server = self.start_server("--lease=2", connection=self.restored(dump))
        client = Client({**server.client.variables, "EPIDIS_TOKEN": token})
        self.assertEqual(lasting_content(client.results(done, self.new_folder())), lasting_content(before))
        self.assertGreaterEqual(client.await_status(running, state="queued")["progress"], saved)
        worker = self.start_worker(server)
        eventually(lambda: "goes on from its checkpoint" in worker.output, "the job to go on")
        self.assertNotIn(client.submit(JOB), (done, running))

    def test_only_a_whole_backup_displaces_an_old_one(self) -> None:
        folder = self.new_folder()
        (folder / "epidis-notes.dump").touch()
        dumps = [self.back_up(self.postgres.connection(), folder) for _ in range(3)]
        self.back_up(self.postgres.connection("missing"), folder, status=1)
        self.assertCountEqual(folder.iterdir(), [folder / "epidis-notes.dump", *dumps[1:]])
        self.assertEqual(dumps[-1].stat().st_mode & 0o077, 0)

    def test_database_of_each_schema_opens_and_its_jobs_go_on(self) -> None:
        for version in range(1, schema_version(self.start_server()) + 1):
            with self.subTest(version=version):
                self.assertTrue((FIXTURES / f"database-{version}.dump").exists(), ADVICE)
                self.check_database(version)

    def check_database(self, version: int) -> None:
        connection = self.restored(FIXTURES / f"database-{version}.dump")
        self.assertEqual(query(connection, "SELECT max(version) FROM schema_migrations"), [[str(version)]])
        stored = query(connection, "SELECT name, md5(data) FROM result_chunks WHERE job_id = 1")
        server = self.start_server("--lease=1", "--max-lost-attempts=100", connection=connection)
        files = server.client.results("1", self.new_folder()).iterdir()
        self.assertCountEqual([[path.name, hashlib.md5(path.read_bytes()).hexdigest()] for path in files], stored)
        self.assertEqual(server.client.status("2")["state"], "cancelled")
        worker = self.start_worker(server)
        (steps := self.scratch / "steps.toml").write_text('[[step]]\nduration = "1 s"\n')
        if version >= FIRST_SCHEMA_WITH_CHECKPOINTS:
            server.client("watch", server.client("continue", "1", steps).stdout.strip())
        else:
            self.assertIn("without a checkpoint", server.client("continue", "1", steps, status=2).stderr)
        for job in ("3", "4"):
            server.client("watch", job)
        self.assertNotIn("began again", worker.output)
        worker.close()
        server.close()

    def test_checkpoint_of_each_format_goes_on_to_the_end_of_a_fresh_run(self) -> None:
        server = self.start_server()
        worker = self.start_worker(server)
        job = server.client.submit(STORED_JOB)
        fresh = surface_ends(server.client.results(job, self.new_folder()))
        worker.end(signal.SIGTERM)
        for number in range(1, format_of(stored_checkpoint(server, job)) + 1):
            path = FIXTURES / f"checkpoint-{number}.bin"
            self.assertTrue(path.exists(), ADVICE)
            self.assertEqual(format_of(data := path.read_bytes()), number)
            job = server.client.submit(STORED_JOB)
            (script := self.scratch / "insert.sql").write_text(f"""
                WITH made AS (INSERT INTO checkpoints (job_id, info, size, progress)
                              VALUES ({job}, '', {len(data)}, 0) RETURNING id)
                INSERT INTO checkpoint_chunks SELECT id, 0, decode('{data.hex()}', 'hex') FROM made""")
            run([POSTGRES_BIN / "psql", "-X", "--set=ON_ERROR_STOP=1", "--file", script, server.connection])
            worker = self.start_worker(server)
            ends = surface_ends(server.client.results(job, self.new_folder()))
            worker.end(signal.SIGTERM)
            [percent] = re.findall(r"goes on from its checkpoint at ([\d.]+) %", worker.output)
            self.assertTrue(30 <= float(percent) < 100, percent)
            # Another processor, or time steps that begin afresh, change the last bits. The lines lean by 6 nm.
            self.assertEqual(len(ends), len(fresh))
            for end, fresh_end in zip(ends, fresh):
                self.assertLess(max(abs(a - b) for a, b in zip(end, fresh_end)), 0.25)

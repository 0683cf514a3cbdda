"""Adds a fixture for the built programs' schema and one for their checkpoint format, unless those exist."""

import signal
import unittest

from parts import ENDLESS, HERE, POSTGRES_BIN, Server, ServiceTest, pause_midway, run

FIXTURES = HERE / "fixtures"
STORED_JOB = FIXTURES / "job.toml"
SIGNATURE = b"EpiDiS checkpoint\n"
FIRST_SCHEMA_WITH_CHECKPOINTS = 3


def schema_version(server: Server) -> int:
    return int(server.query("SELECT max(version) FROM schema_migrations")[0][0])


def stored_checkpoint(server: Server, job: str) -> bytes:
    rows = server.query(f"""SELECT encode(data, 'hex') FROM checkpoints JOIN checkpoint_chunks ON checkpoint_id = id
                            WHERE job_id = {job} ORDER BY first_byte""")
    return b"".join(bytes.fromhex(data) for [data] in rows)


def format_of(checkpoint: bytes) -> int:
    return checkpoint[len(SIGNATURE)]


class Maker(ServiceTest):
    def test_make(self) -> None:
        """Jobs 1 to 4 have succeeded, been cancelled, lost their worker under way, and not started."""
        server = self.start_server()
        client, version = server.client, schema_version(server)
        worker = self.start_worker(server)
        client("watch", client.submit(STORED_JOB))
        cancelled = client.submit(ENDLESS, "--set=output.frames=1")
        client.await_status(cancelled, state="running")
        client("cancel", cancelled)
        client("get", cancelled, "--out", self.new_folder(), status=1)
        worker.send(signal.SIGTERM)
        worker.wait()
        lost = client.submit(STORED_JOB)
        if version >= FIRST_SCHEMA_WITH_CHECKPOINTS:
            worker = self.start_worker(server, "--checkpoint-interval=0")
            pause_midway(worker, server.connection, lost, beyond=0.3)
            worker.end()
            self.assertEqual(client.status(lost)["state"], "running")
            checkpoint = stored_checkpoint(server, lost)
            if not (path := FIXTURES / f"checkpoint-{format_of(checkpoint)}.bin").exists():
                path.write_bytes(checkpoint)
        else:
            server.query(f"""UPDATE jobs SET state = 'running', attempts = 1, attempt_token = 'lost',
                             start_time = now(), lease_expiry = now() WHERE id = {lost}""")
        client.submit(STORED_JOB)
        server.query("UPDATE jobs SET worker = 'fixture:1' WHERE attempts > 0")
        if not (path := FIXTURES / f"database-{version}.dump").exists():
            run([POSTGRES_BIN / "pg_dump", "--format=custom", "--compress=9", f"--file={path}", server.connection])


if __name__ == "__main__":
    unittest.main()

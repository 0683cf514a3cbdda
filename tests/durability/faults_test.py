"""Kills and pauses workers, servers and PostgreSQL at random while short jobs run.

EPIDIS_FAULT_JOBS is the number of jobs, and EPIDIS_FAULT_SEED chooses the faults and their lengths.
"""

import os
import random
import re
import signal
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import product
from typing import Iterator, Optional

from parts import JOB, Program, Server, ServiceTest, eventually

JOB_COUNT = int(os.environ.get("EPIDIS_FAULT_JOBS", 18))
SEED = int(os.environ.get("EPIDIS_FAULT_SEED", 1))
# Neighbouring jobs differ, so a result that is filed under the wrong job shows.
VARIANTS = min(10, JOB_COUNT // 10 + 2)
LEASE_SECONDS = 2
# Faults come far more often here than the usual limit is meant for.
SERVER_OPTIONS = (f"--lease={LEASE_SECONDS}", "--max-lost-attempts=100")
SIGNALS = (signal.SIGKILL, signal.SIGSTOP, signal.SIGTERM)

DIGESTS = """
  SELECT job_id, md5(string_agg(name || md5(data), '' ORDER BY name, first_byte)) FROM result_chunks
  WHERE name NOT IN ('summary.json', 'report.html') GROUP BY job_id"""
HISTORIES = """
  SELECT job_id, string_agg(left(state::text, 1), '' ORDER BY number), count(*) = max(number) AND min(number) = 1
  FROM job_events GROUP BY job_id"""


def job_words(number: int) -> list[object]:
    return [JOB, f"--set=seed={number % VARIANTS}"]


def submit_somewhere(servers: list[Server], number: int) -> str:
    """As a pipeline does: it tries one server after the other, with the same request id."""
    turns = iter(range(number, number + 10**6))

    def try_next() -> str:
        client = servers[next(turns) % len(servers)].client
        done = client("submit", *job_words(number), f"--request-id=job-{number}", status=None)
        assert done.returncode in (0, 3), done.stderr
        return done.stdout.strip()

    return eventually(try_next, f"a server to accept job {number}", 600)


class Chaos:
    """Deals every fault once before it deals any again. Faults overlap, but not on one process."""

    def __init__(self, parts: dict[str, list[Program]]):
        self.parts, self.random = parts, random.Random(SEED)
        self.cures: dict[Program, tuple[float, int]] = {}
        self.dealt: Counter[str] = Counter()
        self.deck = self.shuffled_faults()

    def shuffled_faults(self) -> Iterator[tuple[str, signal.Signals]]:
        faults = list(product(self.parts, SIGNALS))
        while True:
            yield from self.random.sample(faults, len(faults))

    def strike(self) -> None:
        kind, number = next(self.deck)
        victim, delay = self.random.choice(self.parts[kind]), self.random.uniform(0, 0.15)
        while victim in self.cures:
            self.tend()
        busy = self.await_busy_worker()
        time.sleep(delay)
        victim = busy if kind == "worker" and busy else victim
        # PostgreSQL's SIGTERM would wait for its clients to leave.
        victim.send(signal.SIGINT if number == signal.SIGTERM else number)
        longest = 2 * LEASE_SECONDS if number == signal.SIGSTOP else 1
        self.cures[victim] = (time.monotonic() + self.random.uniform(0, longest), number)
        self.dealt[f"{number.name} to {kind}"] += 1

    def await_busy_worker(self) -> Optional[Program]:
        """So that each fault meets work in hand."""
        deadline = time.monotonic() + 3 * LEASE_SECONDS
        while time.monotonic() < deadline:
            for worker in self.parts["worker"]:
                if worker not in self.cures and re.search(r"(started|goes on).*\n\Z", worker.output[-300:]):
                    return worker
            self.tend()
        return None

    def tend(self) -> None:
        time.sleep(0.02)
        for victim, (when, number) in list(self.cures.items()):
            if time.monotonic() < when or number != signal.SIGSTOP and victim.is_running:
                continue
            del self.cures[victim]
            if number == signal.SIGSTOP:
                victim.send(signal.SIGCONT)
            else:
                victim.start()
        # It refuses to start while a process of its last life lingers. Nothing else may end by itself.
        for database in self.parts["PostgreSQL"]:
            if database not in self.cures and not database.is_running:
                database.start()

    def heal(self) -> None:
        while self.cures:
            self.tend()


class RandomFaults(ServiceTest):
    def undisturbed_digests(self) -> list[str]:
        server = self.start_server()
        worker = self.start_worker(server)
        jobs = [server.client.submit(*job_words(variant)) for variant in range(VARIANTS)]
        for job in jobs:
            server.client("watch", job)
        digests = {job: digest for job, digest in server.query(DIGESTS)}
        worker.close()
        server.close()
        self.assertEqual(len(set(digests.values())), VARIANTS)
        return [digests[job] for job in jobs]

    def submit_amid_faults(self, chaos: Chaos, servers: list[Server]) -> list[str]:
        with ThreadPoolExecutor(4) as pool:
            accepted: list[Future[str]] = []
            for number in range(JOB_COUNT):
                accepted.append(pool.submit(submit_somewhere, servers, number))
                if number % 2 == 1:
                    chaos.strike()
            chaos.heal()
            self.postgres.await_ready()
            return [job.result() for job in accepted]

    def test_every_accepted_job_ends_once_with_the_right_result(self) -> None:
        expected = self.undisturbed_digests()
        first = self.start_server(*SERVER_OPTIONS)
        servers = [first, self.start_server(*SERVER_OPTIONS, connection=first.connection)]
        workers = [self.start_worker(servers[n % 2], "--checkpoint-interval=0.03") for n in range(3)]
        chaos = Chaos({"worker": workers, "server": list(servers), "PostgreSQL": [self.postgres]})
        jobs = self.submit_amid_faults(chaos, servers)

        open_jobs = "SELECT id FROM jobs WHERE end_time IS NULL"
        eventually(lambda: not first.query(open_jobs), "the jobs to end", 120 + 5 * JOB_COUNT)
        for program in (*servers, *workers):
            self.assertTrue(program.is_running, program.output[-2000:])
        self.assertEqual(len(set(jobs)), JOB_COUNT)
        self.assertCountEqual([job for [job] in first.query("SELECT id FROM jobs")], jobs)
        for job, states, is_whole in first.query(HISTORIES):
            self.assertRegex(states, "^(qr+)+s$", f"job {job}")
            self.assertEqual(is_whole, "t", f"job {job}")
        self.assertEqual({job: digest for job, digest in first.query(DIGESTS)},
                         {job: expected[number % VARIANTS] for number, job in enumerate(jobs)})
        self.assertEqual(first.query("SELECT sum(queued_jobs), sum(running_jobs) FROM users"), [["0", "0"]])

        resumed = sum(worker.output.count("goes on from its checkpoint") for worker in workers)
        self.assertGreaterEqual(resumed, JOB_COUNT // 50, "the faults missed the running jobs")
        print(f"\nSeed {SEED}: {JOB_COUNT} jobs in {first.query('SELECT sum(attempts) FROM jobs')[0][0]} attempts, "
              f"{resumed} of them from a checkpoint, "
              f"amid {chaos.dealt.total()} faults: {dict(sorted(chaos.dealt.items()))}")

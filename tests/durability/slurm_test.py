"""epidis-slurm against a real slurmctld and slurmd of the test's own.

They listen on the address of the machine's name, which Debian puts on loopback, and trust only the test's key.
"""

import getpass
import os
import socket
import subprocess
from pathlib import Path

from parts import BIN, ENDLESS, JOB, ROOT, ServiceTest, eventually, free_port, run

# No cgroups and no systemd. The node claims four cores, whatever it has.
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
TmpFS={folder}
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr={address} CPUs=4
PartitionName=main Nodes={host} Default=YES State=UP
PartitionName=closed Nodes={host} State=DOWN
"""


class Slurm(ServiceTest):
    def setUp(self) -> None:
        super().setUp()
        self.server = self.start_server("--max-lost-attempts=1", "--lease=60")
        self.logs = self.new_folder()
        self.start_slurm(self.scratch / "slurm")

    def start_slurm(self, folder: Path) -> None:
        folder.mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        self.start(["munged", "--foreground", *(f"--{name}={folder}/munge.{name.removesuffix('-file')}"
                                                for name in ("socket", "key-file", "pid-file", "seed-file"))])
        eventually((folder / "munge.socket").exists, "munged")
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().split(".")[0], controller_port=free_port(), node_port=free_port(),
            address=socket.gethostbyname(socket.gethostname()), user=getpass.getuser(), folder=folder))
        self.variables = {"SLURM_CONF": str(folder / "slurm.conf"), "HOME": str(folder), "TMPDIR": str(folder),
                          **self.server.worker_variables,
                          "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        self.start(["slurmctld", "-D"], self.variables)
        self.start(["slurmd", "-D"], self.variables)
        self.addCleanup(self.empty_slurm)
        eventually(lambda: "idle" in run(["sinfo"], self.variables, status=None).stdout, "the node")

    def empty_slurm(self) -> None:
        run(["scancel", f"--user={getpass.getuser()}"], self.variables)
        eventually(lambda: not run(["squeue", "--noheader"], self.variables).stdout, "Slurm's jobs to end")

    def states(self) -> list[str]:
        return sorted(run(["squeue", "--noheader", "--states=all", "--format=%T"], self.variables).stdout.split())

    def command(self, *options: object, sbatch: tuple[str, ...] = ()) -> list[object]:
        return [BIN / "epidis-slurm", *options, "--", f"--chdir={self.logs}", *sbatch]

    def look(self, *options: object, sbatch: tuple[str, ...] = (), status: int = 0) -> subprocess.CompletedProcess[str]:
        return run(self.command("--once", *options, sbatch=sbatch), self.variables, status)

    def worker_logs(self) -> str:
        return "".join(path.read_text() for path in sorted(self.logs.iterdir()))

    def test_workers_come_with_the_jobs_and_leave_when_idle(self) -> None:
        client = self.server.client
        self.look()
        self.assertEqual(self.states(), [])

        jobs = [client.submit(JOB) for _ in range(3)]
        for _ in range(2):
            self.look(sbatch=("--partition=closed",))
            self.assertEqual(self.states(), ["PENDING"] * 3)
        for job in jobs:
            client("cancel", job)
        self.look()
        self.assertEqual(self.states(), ["CANCELLED"] * 3)

        jobs = [client.submit(JOB) for _ in range(3)]
        self.look("--max-workers=2", "--idle=1")
        for job in jobs:
            client("watch", job)
        eventually(lambda: self.states() == ["CANCELLED"] * 3 + ["COMPLETED"] * 2, "the workers to leave")

        self.assertIn("denied", run(self.command(), {**self.variables, "EPIDIS_TOKEN": "wrong"}, status=3).stderr)
        self.assertIn("--margin", self.look("--time=1", status=2).stderr)

        for _ in range(3):
            client.submit(JOB)
        self.look("--ranks=2", "--launcher=false")
        eventually(lambda: self.states().count("FAILED") == 3, "the workers to fail")
        self.assertIn("See their logs", self.look(status=3).stderr)

    def test_mpi_worker_hands_its_job_back_before_the_time_limit_and_the_next_goes_on(self) -> None:
        client = self.server.client
        job = client.submit(ROOT / "tests/reference/stress/inclined.toml", "--set=numerics.elastic_solver=fe")
        self.look("--ranks=2", "--idle=0", "--launcher=mpirun --bind-to none --display-map")
        client("watch", job)
        eventually(lambda: self.states() == ["COMPLETED"], "the worker to leave")
        self.assertEqual(self.worker_logs().count("takes jobs from"), 1)
        self.assertIn("Process rank: 1", self.worker_logs())

        job = client.submit(ENDLESS)
        pool = self.start(self.command("--ranks=2", "--time=1", "--margin=58", "--max-workers=1", "--interval=1"),
                          self.variables)
        eventually(lambda: "goes on from its checkpoint" in self.worker_logs(), "the next worker")
        pool.close()
        eventually(lambda: set(self.states()) == {"COMPLETED"}, "the workers to leave")
        status = client.status(job)
        self.assertEqual(status["state"], "queued")
        self.assertGreater(status["progress"], 0)

"""The real programs of a service, each under the test's own control, on loopback and in a scratch folder."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, Optional, Sequence, TypeVar

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BIN = Path(os.environ.get("EPIDIS_BUILD_DIR", ROOT / "build")) / "bin"
POSTGRES_BIN = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: int(path.parent.name))
JOB = HERE / "job.toml"
ENDLESS = ROOT / "tests/service/jobs/endless.toml"
CLIENT_TOKEN, WORKER_TOKEN = "the-token-of-a-test-client", "the-token-of-a-test-worker"
# OpenBLAS needs its variables to compute correctly on some processors.
ENVIRONMENT = {"PATH": "/usr/bin:/bin:/usr/sbin", "OMP_NUM_THREADS": "1",
               **{name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}}

Value = TypeVar("Value")
Words = Sequence[object]
Variables = dict[str, str]


def eventually(look: Callable[[], Optional[Value]], what: str, seconds: float = 120) -> Value:
    """The first true value that `look` returns."""
    deadline = time.monotonic() + seconds
    while not (value := look()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.1)
    return value


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def run(command: Words, variables: Variables = {}, status: Optional[int] = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([str(word) for word in command], env={**ENVIRONMENT, **variables}, capture_output=True,
                          text=True, timeout=300, cwd="/", stdin=subprocess.DEVNULL)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{command} exited with {done.returncode}: {done.stderr}")
    return done


def read_variables(path: Path) -> Variables:
    lines = [line for line in path.read_text().splitlines() if line and not line.startswith("#")]
    return {name: value for name, _, value in (line.partition("=") for line in lines)}


def lasting_content(folder: Path) -> dict[str, object]:
    """All of a result but the times that it took."""
    content: dict[str, object] = {path.name: path.read_bytes() for path in folder.iterdir()}
    del content["report.html"]
    summary = json.loads((folder / "summary.json").read_text())
    content["summary.json"] = {key: value for key, value in summary.items() if key not in ("wall_s", "stage_times_s")}
    return content


class Program:
    """A process that can be killed, paused and started again, and that does not outlive the test."""

    def __init__(self, command: Words, log: Path, variables: Variables = {}):
        self.command, self.log, self.variables = [str(word) for word in command], log, variables
        self.start()

    def start(self) -> None:
        with self.log.open("a") as log:
            self.process = subprocess.Popen(["setpriv", "--pdeathsig=KILL", *self.command], stdout=log, stderr=log,
                                            stdin=subprocess.DEVNULL, env={**ENVIRONMENT, **self.variables},
                                            cwd=self.log.parent)

    def send(self, number: int) -> None:
        self.process.send_signal(number)

    def end(self, number: int = signal.SIGKILL) -> int:
        self.send(number)
        return self.wait()

    def wait(self) -> int:
        return self.process.wait(120)

    def close(self) -> None:
        self.send(signal.SIGCONT)
        self.end(signal.SIGTERM)

    @property
    def is_running(self) -> bool:
        return self.process.poll() is None

    @property
    def output(self) -> str:
        return self.log.read_text()


class Postgres(Program):
    """It listens only on a socket in its own folder."""

    def __init__(self, folder: Path):
        folder.mkdir(mode=0o700)
        account = []
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
            account = ["--reuid=postgres", "--regid=postgres", "--clear-groups"]
        run(["setpriv", *account, POSTGRES_BIN / "initdb", "-D", folder, "--username=epidis", "--auth=trust",
             "--encoding=UTF8", "--locale=C", "--no-sync", "--wal-segsize=1"])
        self.folder = folder
        super().__init__([*account, POSTGRES_BIN / "postgres", "-D", folder, "-k", folder, "--listen_addresses=",
                          "--shared_buffers=16MB", "--dynamic_shared_memory_type=mmap"], folder.with_suffix(".log"))
        self.await_ready()

    def await_ready(self) -> None:
        def is_ready() -> bool:
            # It refuses to start while a process of its last life lingers.
            if not self.is_running:
                self.start()
            return run(["psql", self.connection(), "--command=SELECT 1"], status=None).returncode == 0

        eventually(is_ready, "PostgreSQL")

    def send(self, number: int) -> None:
        """A pause takes in every process of the cluster."""
        super().send(number)
        if number in (signal.SIGSTOP, signal.SIGCONT) and self.is_running:
            for child in Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split():
                with suppress(ProcessLookupError):
                    os.kill(int(child), number)

    def close(self) -> None:
        self.send(signal.SIGCONT)
        self.end(signal.SIGQUIT)

    def connection(self, database: str = "postgres") -> str:
        return f"host={self.folder} user=epidis dbname={database}"


def query(connection: str, statement: str) -> list[list[str]]:
    lines = run([POSTGRES_BIN / "psql", connection, "-XAtq", "--command", statement]).stdout.splitlines()
    return [line.split("|") for line in lines]


def pause_midway(worker: Program, connection: str, job: str, beyond: float = 0) -> float:
    """Lets a worker run in bursts, so that a short job cannot end unseen. Returns the progress of its checkpoint."""

    def burst() -> list[list[str]]:
        worker.send(signal.SIGCONT)
        time.sleep(0.05)
        worker.send(signal.SIGSTOP)
        return query(connection, f"SELECT progress FROM checkpoints WHERE job_id = {job} AND progress > {beyond}")

    return float(eventually(burst, "a checkpoint")[0][0])


class Client:
    """The `epidis` command, pointed at one server."""

    def __init__(self, variables: Variables):
        self.variables = variables

    def __call__(self, *words: object, status: Optional[int] = 0) -> subprocess.CompletedProcess[str]:
        return run([BIN / "epidis", *words], self.variables, status)

    def submit(self, *words: object) -> str:
        return self("submit", *words).stdout.strip()

    def status(self, job: str) -> dict[str, Any]:
        return dict(json.loads(self("status", job, "--json").stdout))

    def await_status(self, job: str, **wanted: object) -> dict[str, Any]:
        return eventually(lambda: now if wanted.items() <= (now := self.status(job)).items() else None, str(wanted))

    def await_progress(self, job: str, least: float = 0) -> float:
        eventually(lambda: bool(self.status(job)["progress"] > least), "progress")
        return float(self.status(job)["progress"])

    def results(self, job: str, folder: Path, status: int = 0) -> Path:
        self("watch", job, status=status)
        self("get", job, "--out", folder, status=status)
        return folder


class Server(Program):
    def __init__(self, folder: Path, connection: str, options: Words):
        self.address, self.connection = f"127.0.0.1:{free_port()}", connection
        self.ready = folder / f"ready-{self.address}"
        self.client = Client({"EPIDIS_SERVER": self.address, "EPIDIS_TOKEN": CLIENT_TOKEN})
        self.worker_variables = {"EPIDIS_SERVER": self.address, "EPIDIS_TOKEN": WORKER_TOKEN}
        super().__init__([BIN / "epidis-server", "--listen", self.address, "--metrics=127.0.0.1:0", "--ready-file",
                          self.ready, *options], folder / f"server-{self.address}.log",
                         {"EPIDIS_DATABASE": connection, "EPIDIS_CLIENT_TOKEN": CLIENT_TOKEN,
                          "EPIDIS_WORKER_TOKEN": WORKER_TOKEN})
        eventually(lambda: self.ready.exists() or not self.is_running, "the server")
        assert self.is_running, self.output

    def query(self, statement: str) -> list[list[str]]:
        return query(self.connection, statement)

    def await_checkpoint(self, job: str, beyond: float = 0) -> float:
        """Returns its progress."""
        statement = f"SELECT progress FROM checkpoints WHERE job_id = {job} AND progress > {beyond}"
        return float(eventually(lambda: self.query(statement), "a checkpoint")[0][0])


def make_scratch() -> Path:
    # Not under TMPDIR, since the path of a socket must be short.
    folder = Path(tempfile.mkdtemp(prefix="epidis-test-", dir="/tmp"))
    folder.chmod(0o711)
    return folder


class ServiceTest(unittest.TestCase):
    """The tests of a class share PostgreSQL, and each server gets a new database unless it is given one."""

    postgres: Postgres
    maxDiff = 2000

    @classmethod
    def setUpClass(cls) -> None:
        folder = make_scratch()
        cls.addClassCleanup(shutil.rmtree, folder)
        cls.postgres = Postgres(folder / "postgres")
        cls.addClassCleanup(cls.postgres.close)

    def setUp(self) -> None:
        self.scratch = make_scratch()
        self.addCleanup(shutil.rmtree, self.scratch)

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def new_database(self) -> str:
        name = f"test_{os.urandom(4).hex()}"
        query(self.postgres.connection(), f"CREATE DATABASE {name}")
        return self.postgres.connection(name)

    def start(self, command: Words, variables: Variables = {}) -> Program:
        program = Program(command, self.new_folder() / "log", variables)
        self.addCleanup(program.close)
        return program

    def start_server(self, *options: object, connection: str = "") -> Server:
        server = Server(self.scratch, connection or self.new_database(), options)
        self.addCleanup(server.close)
        return server

    def start_worker(self, server: Server, *options: object) -> Program:
        return self.start([BIN / "epidis-worker", *options], server.worker_variables)

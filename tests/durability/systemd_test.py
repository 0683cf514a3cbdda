"""Follows the guide to a lab server in a scratch folder. systemd checks the units, and the test runs their commands."""

import re
import shlex
import textwrap
from pathlib import Path

from parts import BIN, JOB, ROOT, Client, Program, ServiceTest, eventually, free_port, read_variables, run


def commands_of_step(number: int) -> str:
    step = (ROOT / "docs/lab-server.md").read_text().split(f"**{number}. ")[1]
    return textwrap.dedent(re.findall(r"(?:^    .*\n)+", step, re.MULTILINE)[0])


class LabServer(ServiceTest):
    def setUp(self) -> None:
        super().setUp()
        self.port, self.connection, self.units = free_port(), self.new_database(), self.new_folder()
        for unit in (ROOT / "deploy/systemd").iterdir():
            (self.units / unit.name).write_text(self.moved(unit.read_text()))

    def moved(self, text: str) -> str:
        """Into the scratch folder and onto loopback."""
        for old, new in (("/usr/bin/epidis-backup dbname=epidis", f"{ROOT}/deploy/epidis-backup '{self.connection}'"),
                         ('"dbname=epidis"', f'"{self.connection}"\nmetrics = "127.0.0.1:0"'),
                         ("/usr/bin/epidis", f"{BIN}/epidis"), ("/etc/epidis", f"{self.scratch}/etc"),
                         ("/var/lib", str(self.scratch)), ("0.0.0.0", "127.0.0.1"), (":7400", f":{self.port}"),
                         (":7402", ":0"), ("epidis.example.org", "localhost"), ("runuser -u epidis -- ", "")):
            text = text.replace(old, new)
        return text

    def follow(self, *steps: int) -> str:
        """All but what needs the machine's own users and systemd."""
        script = re.sub(r"(?m)^(systemctl|chown) .*", "", self.moved("".join(map(commands_of_step, steps))))
        return run(["bash", "-euc", script], {"PATH": f"{BIN}:/usr/bin:/bin"}).stdout

    def start_unit(self, name: str) -> Program:
        settings = read_variables(self.units / name)
        variables = read_variables(Path(settings["EnvironmentFile"])) if "EnvironmentFile" in settings else {}
        return self.start(shlex.split(settings["ExecStart"]), variables)

    def test_systemd_finds_no_fault_in_the_units(self) -> None:
        done = run(["systemd-analyze", "verify", "--man=no", *self.units.iterdir()])
        self.assertEqual([line for line in done.stderr.splitlines() if "epidis" in line], [])

    def test_guide_gives_a_server_that_runs_a_users_job(self) -> None:
        self.follow(3)
        server = self.start_unit("epidis-server.service")
        eventually(lambda: "listening" in server.output or not server.is_running, "the server")
        token = self.follow(4, 5, 6).strip()
        self.start_unit("epidis-worker@.service")
        client = Client({**read_variables(self.scratch / "etc/worker.env"), "EPIDIS_TOKEN": token})
        client("run", JOB, "--out", self.new_folder())
        self.assertEqual(self.start_unit("epidis-backup.service").wait(), 0)
        self.assertEqual(len(list((self.scratch / "epidis-backups").iterdir())), 1)

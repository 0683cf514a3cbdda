"""Installs the build outside the checkout, and uses it as an ordinary user."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from jobs import BUILD, output_of, summary_in

NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


class Installation:
    """What must hold however `install` has filled a prefix."""

    root = Path("/")

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="epidis-install-")))
        cls.folder.chmod(0o755)
        cls.prefix = cls.install()

    def setUp(self):
        self.home = Path(tempfile.mkdtemp(dir=self.folder))
        self.home.chmod(0o777)

    def as_user(self, *command, **variables):
        variables.update(HOME=str(self.home), PATH=f"{self.prefix}/bin:/usr/bin:/bin", OMP_NUM_THREADS="1")
        return output_of(*command, env=variables, cwd=self.home, **NOBODY)

    def test_main_example_runs(self):
        self.as_user("epidis", "run", self.prefix / "share/doc/epidis/examples/algan-on-aln.toml")
        results = self.home / "results/algan-on-aln"
        self.assertNotEqual(results.stat().st_uid, 0)
        [layer] = summary_in(results)["layers"]
        self.assertAlmostEqual(layer["thickness_nm"], 300)
        self.assertGreater(layer["inclination_deg"]["mean"], 1)
        self.assertTrue((results / "report.html").exists())

    def test_python_package_finds_the_programs(self):
        script = ("import epidis\n"
                  "with epidis.Client.local() as client:\n"
                  "    print(client.run({'name': 'bare', 'cell': {'size': '99 nm'}, 'substrate': {'material': 'GaN'}})"
                  ".summary['name'])")
        modules = str(self.prefix / "lib/python3/dist-packages")
        self.assertEqual(self.as_user("/usr/bin/python3", "-c", script, PYTHONPATH=modules), "bare\n")

    def test_each_command_has_a_manual_page_with_its_options(self):
        pages = {path.name.removesuffix(".1.gz"): path for path in (self.prefix / "share/man/man1").iterdir()}
        self.assertLessEqual({"epidis", "epidis-token-create", "epidis-server", "epidis-worker"}, {*pages})
        for name, path in pages.items():
            command = [name] if (self.prefix / "bin" / name).exists() else name.split("-")
            shown = subprocess.run(["man", "--warnings", path], capture_output=True, text=True,
                                   env={"PATH": os.defpath, "LANG": "C.UTF-8", "MANWIDTH": "400"})
            self.assertEqual(shown.stderr, "", name)
            for option in re.findall(r"--[a-z-]+", self.as_user(*command, "--help")):
                self.assertIn(option, shown.stdout, name)

    def test_units_start_the_installed_programs(self):
        units = (self.prefix / "lib/systemd/system").glob("*.service")
        programs = [re.search(r"ExecStart=(.*?/epidis[\w-]*)", unit.read_text())[1] for unit in units]
        self.assertEqual(len(programs), 4)
        for program in programs:
            self.assertTrue(os.access(self.root / program.lstrip("/"), os.X_OK), program)

    def test_bash_completes_commands(self):
        script = self.prefix / "share/bash-completion/completions/epidis"
        self.assertIn("epidis", self.as_user("bash", "-c", f"source '{script}' && complete -p epidis"))


class ByCMake(Installation, unittest.TestCase):
    @classmethod
    def install(cls):
        output_of("cmake", "--install", BUILD, "--prefix", cls.folder / "a prefix", umask=0o022)
        return cls.folder / "a prefix"

"""Imports and exports ParaDiS networks with the command line."""

import json
import math
import subprocess
import tomllib
import unittest

from jobs import BUILD, JOBS, STATIC, new_folder, results_of, rows_of

SOURCE = (JOBS / "source.data").read_text()
SILICON = '[cell]\nsize = "384 nm"\n[substrate]\nmaterial = "Si"\n'


def epidis(*arguments):
    return subprocess.run([BUILD / "bin/epidis", *arguments], capture_output=True, text=True)


def saved(name, text):
    path = new_folder() / name
    path.write_text(text)
    return path


def imported(data, job, *options):
    return epidis("import", saved("net.data", data), saved("job.toml", job), *options)


def nodes_in(data):
    """Each node's position, constraint, and Burgers vector by neighbour."""
    rows = iter(line.split() for line in data.split("nodalData =\n")[1].splitlines())
    nodes = {}
    for tag, *position, arm_count, constraint in rows:
        arms = {}
        for _ in range(int(arm_count)):
            (neighbour, *burgers), _ = next(rows), next(rows)
            arms[neighbour] = [float(part) for part in burgers]
        nodes[tag] = ([float(part) for part in position], int(constraint), arms)
    return nodes


class Paradis(unittest.TestCase):
    def test_source_is_scaled_unwrapped_and_indexed(self):
        done = imported(SOURCE, SILICON, "--b", "3.84 Å", "--raise=-50nm")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(tomllib.loads(done.stdout)["line"], [
            {"burgers": "1/2[1 0 -1]", "points_nm": [[345.6, 192, -11.6], [403.2, 211.2, -11.6], [460.8, 192, -11.6]]}])

    def test_export_is_in_units_of_b_in_the_box_with_pinned_ends(self):
        done = epidis("export", results_of(JOBS / "three-lines.toml"), "--b", "0.25nm", "--json")
        nodes = nodes_in(json.loads(done.stdout)["text"])
        ends = [(position, *arms.values()) for position, constraint, arms in nodes.values() if constraint == 7]
        self.assertEqual(len(ends), 6)
        self.assertEqual([position for position, _ in ends[:2]], [[600, 160, -80], [200, 160, 400]])
        self.assertAlmostEqual(ends[0][1][0], 0.3112 / 0.25, places=2)
        for tag, (_, _, arms) in nodes.items():
            for neighbour, burgers in arms.items():
                self.assertEqual(nodes[neighbour][2][tag], [-part for part in burgers])

    def test_loop_and_threading_lines_come_back_as_they_left(self):
        for job in (STATIC, JOBS / "three-lines.toml"):
            first = results_of(job)
            data = epidis("export", first, "--b", "0.3nm").stdout
            without_lines = job.read_text().split("[[line]]")[0]
            second = results_of(saved("job.toml", without_lines + imported(data, without_lines, "--b", "0.3nm").stdout))
            before, after = (rows_of(folder / "lines.csv") for folder in (first, second))
            for row in before:
                self.assertLess(min(math.dist(row.values(), other.values()) for other in after), 1e-6)
            self.assertEqual(after[-1]["line"], before[-1]["line"])

    def test_mistakes_exit_with_two_and_say_where(self):
        good = ("--b", "0.384nm", "--raise=-50nm")
        for data, options, message in (
                (SOURCE, (), "--b is required"),
                (SOURCE, ("--b", "0.384"), "--b: "),
                (SOURCE, ("--b", "0.25nm", "--raise=-50nm"), "no lattice vector of Si"),
                (SOURCE, ("--b", "0.384nm"), "outside the crystal"),
                (SOURCE.replace("400.0", "nan"), good, "net.data: line 16: expected a coordinate"),
                (SOURCE.replace("nodeCount =   3", "nodeCount = 4"), good, "nodeCount is 4"),
                (SOURCE.replace("0,    0  -0.707", "0,    0  -1.707"), good, "line 16: an arm"),
                (SOURCE[:-20], good, "the file ends")):
            done = imported(data, SILICON, *options)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(message, done.stderr)

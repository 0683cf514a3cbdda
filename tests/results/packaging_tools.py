"""Builds the Python package as pip does for a user, but with Debian's modules in place of the network."""

import shutil
import sys

from jobs import ROOT, new_folder, output_of

OFFLINE = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]


def copy_of_sources():
    """pip builds inside the folder that it is given."""
    folder = new_folder()
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    for part in ("proto", "client/python"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("build", "*.egg-info", "*.pb"))
    return folder


def wheel():
    folder = copy_of_sources()
    output_of(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "client/python/", cwd=folder)
    [path] = folder.glob("epidis-*.whl")
    return path


def environment_with(requirement):
    """A new virtual environment. pip checks that Debian's modules meet the package's requirements."""
    folder = new_folder()
    output_of(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
    output_of(folder / "bin/python", "-m", "pip", "install", *OFFLINE, requirement)
    return folder

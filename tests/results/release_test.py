"""Repeats the tests of an installation on the Debian package, and on a clone. tests/release runs it."""

import re
import shutil
import unittest

from install_test import Installation
from jobs import BUILD, ROOT, output_of


class FromThePackage(Installation, unittest.TestCase):
    @classmethod
    def install(cls):
        """dpkg installs it into a root of its own, so that this machine stays as it is."""
        output_of(ROOT / "deploy/package")
        cls.package = max((BUILD / "package").glob("epidis_*.deb"), key=lambda path: path.stat().st_mtime)
        (cls.folder / "var/lib/dpkg").mkdir(parents=True)
        output_of("dpkg", f"--root={cls.folder}", "--force-depends,not-root,bad-path", "--log=/dev/null", "--install",
                  cls.package)
        cls.root = cls.folder
        return cls.folder / "usr"

    def test_apt_can_meet_its_dependencies(self):
        depends = output_of("dpkg-deb", "--field", self.package, "Depends")
        for name in ("postgresql", "libpetsc", "libgrpc", "libmicrohttpd"):
            self.assertIn(name, depends)
        self.assertIn("Inst epidis", output_of("apt-get", "--simulate", "install", self.package))


class FromAClone(Installation, unittest.TestCase):
    @classmethod
    def install(cls):
        clone = cls.folder / "clone"
        output_of("git", "clone", ROOT.as_uri(), clone)
        # With the same flags, ccache has every object already.
        [flags] = re.findall(r"EPIDIS_WERROR:BOOL=\w+", (BUILD / "CMakeCache.txt").read_text())
        output_of(clone / "deploy/build", f"-D{flags}", "descriptors")
        output_of(clone / "deploy/install", cls.folder / "prefix")
        shutil.rmtree(clone)
        return cls.folder / "prefix"

"""Builds the package from a checkout, which gives it its version and the schema of the API."""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

CHECKOUT = Path(__file__).resolve().parents[2]


def version() -> str:
    [found] = re.findall(r"project\(EpiDiS VERSION (\S+)", (CHECKOUT / "CMakeLists.txt").read_text())
    return str(found)


def find_protoc() -> list[str]:
    """pip brings grpcio-tools. Without its isolation there may be none, or Debian's, which is too old."""
    for tools in importlib.metadata.distributions(name="grpcio-tools"):
        if [int(part) for part in tools.version.split(".")[:2]] >= [1, 51]:
            return [sys.executable, "-m", "grpc_tools.protoc"]
    return ["protoc"]


def compile_schema(target: Path) -> None:
    """Unlike generated modules, descriptors work with any release of the protobuf library."""
    protoc = find_protoc()
    folder = CHECKOUT / "proto"
    files = sorted([*folder.glob("epidis/v1/*.proto"), *folder.glob("google/rpc/*.proto")])
    subprocess.run([*protoc, f"-I{folder}", "--include_imports", f"--descriptor_set_out={target}", *map(str, files)],
                   check=True)


class BuildWithSchema(build_py):
    def run(self) -> None:
        super().run()
        package = Path(__file__).parent if self.editable_mode else Path(self.build_lib)
        compile_schema(package / "epidis/descriptors.pb")


setup(version=version(), cmdclass={"build_py": BuildWithSchema})

"""The result files of a job, as arrays and tables."""

import io
import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .connection import FilePath
from .errors import EpidisError, NotFound

PLAIN_NAME = re.compile(r"[\w-][\w.-]*", re.ASCII)


@dataclass(frozen=True, eq=False)
class Line:
    """A dislocation, in nm. Its points run along its direction, and are not wrapped into the cell."""

    burgers_nm: NDArray[np.float64]
    points_nm: NDArray[np.float64]


def flattened(layer: dict[str, Any]) -> dict[str, Any]:
    """An angle becomes three columns, of which the mean keeps the plain name."""
    row = {}
    for key, value in layer.items():
        if isinstance(value, dict):
            row.update({key if part == "mean" else f"{key}_{part}": number for part, number in value.items()})
        else:
            row[key] = value
    return {key: np.nan if value is None else value for key, value in row.items()}


class Results:
    """The tables are in memory, so they outlive the client. Other files are fetched when they are asked for."""

    def __init__(self, files: Iterable[str], read: Callable[[str], bytes]) -> None:
        self.files = sorted(files)
        self._fetch = read
        self._kept = {name: read(name) for name in self.files if name.endswith((".csv", ".json", ".toml"))}

    @classmethod
    def load(cls, folder: FilePath) -> "Results":
        """From a folder that `save`, `epidis run` or `epidis get` wrote."""
        path = Path(folder).absolute()
        if not (path / "summary.json").is_file():
            raise NotFound(f"{path} holds no results: it has no summary.json")
        names = (file.name for file in path.iterdir() if file.is_file() and PLAIN_NAME.fullmatch(file.name))
        return cls(names, lambda name: (path / name).read_bytes())

    def read(self, name: str) -> bytes:
        """One of `files`."""
        if name not in self.files:
            raise NotFound(f"the results have no file {name!r}")
        return self._kept[name] if name in self._kept else self._fetch(name)

    def save(self, folder: FilePath) -> Path:
        """Writes every file into a folder that is new or empty, all or none."""
        path = Path(folder).resolve()
        if path.exists() and any(path.iterdir()):
            raise FileExistsError(f"{path} is not empty. Choose a new folder.")
        if not all(map(PLAIN_NAME.fullmatch, self.files)):
            raise EpidisError("the server lists a file with an unsafe name")
        path.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path) as draft:
            for name in self.files:
                Path(draft, name).write_bytes(self.read(name))
            for name in self.files:
                os.replace(Path(draft, name), path / name)
        return path

    def table(self, name: str) -> pd.DataFrame:
        """A CSV file, such as "lines.csv". An empty cell is NaN."""
        return pd.read_csv(io.BytesIO(self.read(name)), float_precision="round_trip")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return dict(json.loads(self.read("summary.json")))

    @cached_property
    def layers(self) -> pd.DataFrame:
        """A row for each layer, numbered from 1 at the bottom."""
        rows = [flattened(layer) for layer in self.summary["layers"]]
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="layer"))

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each frame."""
        return self.table("history.csv")

    @cached_property
    def probes(self) -> pd.DataFrame:
        """A row for each point of `output.probes_nm`."""
        return self.table("probes.csv")

    @cached_property
    def stress_MPa(self) -> NDArray[np.float64]:
        """The tensor at each probe, in the shape (probes, 3, 3)."""
        columns = [f"s{part}_MPa" for part in ("xx", "xy", "xz", "xy", "yy", "yz", "xz", "yz", "zz")]
        return np.asarray(self.probes[columns], dtype=np.float64).reshape(-1, 3, 3)

    @cached_property
    def lines(self) -> list[Line]:
        """The final lines."""
        return [Line(nodes[["bx_nm", "by_nm", "bz_nm"]].to_numpy(float)[0],
                     nodes[["x_nm", "y_nm", "z_nm"]].to_numpy(float))
                for _, nodes in self.table("lines.csv").groupby("line")]

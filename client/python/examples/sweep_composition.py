"""How far do threading dislocations lean as AlGaN on AlN takes up gallium?

Usage: python3 sweep_composition.py [--aluminium X ...] [--thickness LENGTH] [--seeds N] [--out FILE]
It uses the server in EPIDIS_SERVER, or else starts its own.
"""

import argparse
import os
from pathlib import Path

from matplotlib.figure import Figure

import epidis

JOB = {
    "name": "AlGaN on AlN",
    "cell": {"size": "396 nm"},
    "substrate": {"material": "AlN"},
    "threading": {"count": {"a": 9, "a+c": 1}},
    "step": [{"rate": "2 um/h", "temperature": "1382 K"}],
    "output": {"project_on": "(10-10)"},
}
ANGLES = {"top.inclination_deg": "true", "top.projected_inclination_deg": "seen on (10-10)"}

parser = argparse.ArgumentParser(description="Sweeps the composition of AlGaN on AlN, and plots the inclination.")
parser.add_argument("--aluminium", type=float, nargs="+", default=[0.8, 0.85, 0.9, 0.95], metavar="X")
parser.add_argument("--thickness", default="300 nm", metavar="LENGTH")
parser.add_argument("--seeds", type=int, default=3)
parser.add_argument("--out", type=Path, default=Path("inclination.png"))
arguments = parser.parse_args()

alloys = [f"Al{x:g}Ga{1 - x:g}N" for x in arguments.aluminium]
with epidis.Client() if os.environ.get("EPIDIS_SERVER") else epidis.Client.local(workers=2) as client:
    sweep = client.submit_sweep(JOB, {"step.1.grow": alloys}, seeds=range(1, arguments.seeds + 1),
                                set={"step.1.thickness": arguments.thickness})
    status = sweep.wait()
    if status.state is not epidis.State.SUCCEEDED:
        raise SystemExit(f"The sweep has {status.state}: {status.counts[epidis.State.SUCCEEDED]} jobs succeeded.")
    table = sweep.table(*ANGLES)
print(table[["step.1.grow", *ANGLES]].to_string(index=False))

figure = Figure(figsize=(4.5, 3.4), layout="constrained")
chart = figure.subplots(subplot_kw={"xlabel": "Aluminium fraction", "ylabel": "Inclination (°)"})
for column, label in ANGLES.items():
    errors = table[f"{column}_stderr"] if arguments.seeds > 1 else None
    chart.errorbar(arguments.aluminium, table[column], errors, fmt="o-", capsize=3, label=label)
chart.legend()
figure.savefig(arguments.out, dpi=200)
print(f"The plot is in {arguments.out}.")

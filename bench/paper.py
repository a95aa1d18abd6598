#!/usr/bin/env python3
"""Reruns both tables of Parisen Toldin (arXiv:1104.2500) and compares. Resumes if interrupted."""

import argparse
import csv
import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from driver import Json, ask, print_table, run

BETA = {2: 0.4406867935, 3: 0.2216544}
SIZES = (8, 16, 32, 64, 128)
BLOCKS = [(dim, update) for dim in (2, 3) for update in ("metropolis", "wolff")]
LARGEST_ERROR_RATIO = 1.5
FIRST_SPINS = 2e9  # Sites times measurements in a point's first round.


@dataclass(frozen=True)
class Entry:
    """One line of the paper's tables, with derivatives no longer divided by the volume."""

    dim: int
    update: str
    size: int
    name: str
    standard: float
    standard_error: float
    improved: float
    improved_error: float
    gain: float


def read_paper() -> list[Entry]:
    lines = (Path(__file__).parent / "data/paper_tables.csv").read_text().splitlines()
    entries = []
    for row in csv.DictReader(lines[1:]):
        dim, size = int(row["dim"]), int(row["L"])
        scale = size**dim if row["observable"].endswith("/V") else 1
        standard, standard_error, improved, improved_error = (
            scale * float(row[key])
            for key in ("standard", "standard_error", "improved", "improved_error"))
        entries.append(Entry(dim, row["update"], size, row["observable"].removesuffix("/V"),
                             standard, standard_error, improved, improved_error,
                             float(row["gain"])))
    return entries


def points_of(study: Path) -> dict[int, Json]:
    """Evaluated by the paper's own formulas."""
    points = ask("query", study, "--no-controls", "--order=1")["points"]
    return {point["L"]: point for point in points}


def simulate(study: Path, entries: list[Entry]) -> None:
    """Extends one point until its standard errors are small enough. The values play no part."""
    dim, update, size = entries[0].dim, entries[0].update, entries[0].size
    # Several measurements per autocorrelation time, and RZ with each.
    cadence = {"measure_every": max(1, size**2 // 128)} if update == "metropolis" else {}
    goal = int(min(max(FIRST_SPINS / size**dim, 8000), 2e6))
    while True:
        run(study, dim=dim, update=update, sizes=size, beta=BETA[dim], seed=1, chains=2,
            cluster_every=1, measurements=goal, progress="none", **cadence)
        point = points_of(study)[size]
        worst = max(point["standard"][e.name]["error"] / e.standard_error for e in entries)
        print(f"{dim}D {update} L={size}: errors up to {worst:.2f} times the paper's", flush=True)
        if worst <= LARGEST_ERROR_RATIO:
            return
        growth = min(1.1 * (worst / LARGEST_ERROR_RATIO) ** 2, 3)
        goal = int(growth * point["measurements"])


def pull(ours: Json, value: float, error: float) -> float:
    return float(ours["value"] - value) / math.hypot(ours["error"], error)


def compare(folder: Path, paper: list[Entry]) -> None:
    rows: list[list[object]] = [["block", "χ²/20, standard", "largest error ratio",
                                 "gain over the paper's", "χ²/20, improved", "CPU minutes"]]
    pulls: list[tuple[float, Entry]] = []
    for dim, update in BLOCKS:
        points = points_of(folder / f"{dim}d-{update}")
        entries = [e for e in paper if (e.dim, e.update) == (dim, update)]
        standard = [(points[e.size]["standard"][e.name], e) for e in entries]
        fixed = [(points[e.size]["fixed"][e.name], e) for e in entries]
        missing = [f"{e.name} at L={e.size}" for ours, e in fixed if ours is None]
        fixed = [(ours, e) for ours, e in fixed if ours is not None]
        block = [(pull(ours, e.standard, e.standard_error), e) for ours, e in standard]
        pulls += block
        improved = statistics.mean(pull(o, e.improved, e.improved_error) ** 2 for o, e in fixed)
        rows.append([f"{dim}D {update}" + "".join(f", without {name}" for name in missing),
                     f"{statistics.mean(z**2 for z, _ in block):.2f}",
                     f"{max(ours['error'] / e.standard_error for ours, e in standard):.2f}",
                     f"{statistics.geometric_mean(o['gain'] / e.gain for o, e in fixed):.2f}",
                     f"{improved:.1f}",
                     f"{sum(point['cpu_seconds'] for point in points.values()) / 60:.1f}"])
    print_table(rows)
    print(f"Standard values: χ²/dof = {sum(z**2 for z, _ in pulls):.1f}/{len(pulls)}")
    for z, e in pulls:
        if abs(z) > 3:
            print(f"  {e.dim}D {e.update} L={e.size} {e.name}: {z:+.1f} σ")
    print(f"The largest deviation is {max(abs(z) for z, _ in pulls):.1f} σ.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the four studies are kept")
    folder = parser.parse_args().folder
    paper = read_paper()
    for size in SIZES:
        for dim, update in BLOCKS:
            simulate(folder / f"{dim}d-{update}",
                     [e for e in paper if (e.dim, e.update, e.size) == (dim, update, size)])
    compare(folder, paper)


if __name__ == "__main__":
    main()

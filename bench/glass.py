#!/usr/bin/env python3
"""Runs the 3D spin glass at T = 1.1 on a fresh seed, and compares it with peapods' table."""

import argparse
import csv
import math
import tempfile
from pathlib import Path

from driver import Json, ask, print_table, run

# Enough for errors that are no larger than the table's.
SAMPLES = {4: 8000, 8: 6000, 10: 4800, 12: 4700}


def shown(value: float, error: float, digits: int = 4) -> str:
    return f"{value:.{digits}f}({error * 10 ** digits:.0f})"


def compare(point: Json, known: dict[str, str]) -> list[object]:
    cells: list[object] = [point["L"], point["samples"], f"{point['cpu_seconds']:.0f}"]
    for name in ("Rxi", "U4"):
        ours, theirs = point["standard"][name], (float(known[name]), float(known[name + "_error"]))
        pull = (ours["value"] - theirs[0]) / math.hypot(ours["error"], theirs[1])
        cells += [shown(ours["value"], ours["error"]), shown(*theirs), f"{pull:+.1f}"]
    return cells


def describe(point: Json, ladder: Json) -> list[object]:
    drift = ladder["drift"]["m2"]
    sweeps = ladder["stretch"] * point["measure_every"] * point["sample_length"]
    return [point["L"], len(ladder["rungs"]), f"{sweeps:.0f}", f"{ladder['round_trips']:.1f}",
            f"{ladder['fewest_round_trips']:.1f}",
            shown(100 * drift["value"], 100 * drift["error"], 2) + "%",
            ", ".join(warning["code"] for warning in point["diagnostics"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=SAMPLES, default=list(SAMPLES))
    parser.add_argument("--keep", type=Path, help="a new folder for the study")
    options = parser.parse_args()
    with open(Path(__file__).parent / "data/spin_glass.csv") as file:
        table = {int(row["L"]): row
                 for row in csv.DictReader(line for line in file if not line.startswith("#"))}
    with tempfile.TemporaryDirectory() as folder:
        study = options.keep or Path(folder) / "study"
        wall = sum(run(study, model="spin-glass", dim=3, sizes=size, temperature=1.1,
                       samples=SAMPLES[size], progress="none").wall for size in options.sizes)
        points, ladders = ask("query", study)["points"], ask("status", study)["ladders"]
    print_table([["L", "samples", "CPU s", "Rxi", "peapods", "pull", "U4", "peapods", "pull"],
                 *(compare(point, table[point["L"]]) for point in points)])
    print_table([["L", "rungs", "sweeps of warm-up", "round trips", "fewest", "drift of χ",
                  "warnings"], *map(describe, points, ladders)])
    print(f"{wall / 60:.0f} minutes in all")


if __name__ == "__main__":
    main()

"""The energy and T_c of real magnets, against another program's values.

Usage: materials.py VALUES.csv [SEEDS]

Beside the table lies a folder for each material, with its exchange.out, .ucf or inpsd.dat. The
table's columns are material, L, T, energy, energy_error, T_c and T_c_error, and perhaps drop.
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from driver import BIN, Json, ask, print_table, run


def hamiltonian_in(folder: Path) -> Path:
    return next(file for pattern in ("exchange.out", "*.ucf", "inpsd.dat")
                for file in folder.glob(pattern))


def compared(ours: Json, row: dict[str, str], name: str) -> list[object]:
    value, error = float(row[name]), float(row[name + "_error"])
    pull = (ours["value"] - value) / math.hypot(ours["error"], error)
    return [f"{ours['value']:.6g} ± {ours['error']:.2g}", f"{value} ± {error}", f"{pull:+.1f}"]


def measure_material(file: Path, row: dict[str, str], folder: Path) -> list[object]:
    described = json.loads(subprocess.run([BIN / "fixscale", "describe", file, "--format=json"],
                                          check=True, capture_output=True).stdout)
    terms = {"hamiltonian": file} | ({"drop": row["drop"]} if row.get("drop") else {})
    run(folder / "point", **terms, sizes=row["L"], temperature=row["T"], time="5s")
    energy = ask("query", folder / "point")["points"][0]["standard"]["energy"]
    goal = "T_c=0.3%" if described["dim"] == 3 else "T_c=1%"
    usage = run(folder / "plan", **terms, precision=goal)
    t_c = ask("fit", folder / "plan")["series"][0]["T_c"]
    return [row["material"], max(site["neighbours"] for site in described["sites"]),
            *compared(energy, row, "energy"), *compared(t_c, row, "T_c"), f"{usage.wall:.0f}",
            f"{usage.peak_mb:.0f}"]


def main() -> None:
    values = Path(sys.argv[1])
    table: list[list[object]] = [["material", "neighbours", "energy in meV", "reference", "pull",
                                  "T_c in K", "reference", "pull", "seconds", "MB"]]
    for row in csv.DictReader(values.read_text().splitlines()):
        for _ in range(int(sys.argv[2]) if len(sys.argv) > 2 else 1):
            with tempfile.TemporaryDirectory() as folder:
                table.append(measure_material(hamiltonian_in(values.parent / row["material"]), row,
                                              Path(folder)))
    print_table(table)


if __name__ == "__main__":
    main()

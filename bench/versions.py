#!/usr/bin/env python3
"""CPU time for the same error, of this build over that of another, which runs beside it.

Each ratio is uncertain by 5% or more. The last column, that of the CPU time per measurement,
is precise, and says the same where the chain has not changed.
"""

import argparse
import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from driver import BIN, Json, print_table

SQUARE = "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0\n"
CELLS = {"two": SQUARE + "link = A A 0 1\nlink = A A 1 1 J=0.5\nlink = A A 1 -1 J=0.5",
         "against": SQUARE + "link = A A 0 1\nlink = A A 1 1 J=-0.15\nlink = A A 1 -1 J=-0.15",
         "five": SQUARE + "link = A A 0 1 J=0.9\nlink = A A 1 1 J=0.5\nlink = A A 1 -1 J=0.4\n"
                          "link = A A 2 0 J=0.2"}
POINTS = ("--dim 2 --sizes 32", "--dim 3 --sizes 8", "--dim 3 --sizes 32",
          "--dim 3 --sizes 16 --update wolff --measure-every 12",
          "--model blume-capel --param D=0.655 --dim 3 --sizes 16",
          "--model diluted-ising --param p=0.8 --dim 3 --sizes 12",
          "--model random-bond-ising --param p=0.883 --dim 3 --sizes 8",
          "--model spin-glass --dim 3 --sizes 4",
          "--lattice triangular --sizes 16", "--lattice triangular --sizes 64",
          "--lattice honeycomb --sizes 32", "--lattice fcc --sizes 12", "--dim 4 --sizes 8",
          "--lattice {two} --sizes 32 --beta 0.2628", "--lattice {five} --sizes 32 --beta 0.2555",
          "--lattice {against} --sizes 32 --beta 0.562",
          "--model potts --param q=3 --dim 2 --sizes 32",
          "--model potts --param q=8 --dim 2 --sizes 12",
          "--model xy --dim 3 --sizes 16", "--model heisenberg --dim 3 --sizes 8",
          "--model on --param N=4 --dim 3 --sizes 8",
          "--model phi4 --param N=1,lambda=1.1 --dim 3 --sizes 8",
          "--model clock --param q=6 --dim 3 --sizes 8 --beta 0.4542")


def simulate(command: Path, options: str, seconds: float) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        cells = {name: Path(folder) / name for name in CELLS}
        for name, file in cells.items():
            file.write_text(CELLS[name])
        study = f"{folder}/study"
        subprocess.run([command, "run", study, *options.format(**cells).split(),
                        f"--time={seconds}", "--threads=1", "--chains=1", "--blocks=2048",
                        "--seed=1", "--progress=none"], check=True, capture_output=True)
        answer = subprocess.run([command, "query", study, "--format=json"], capture_output=True)
    point: Json = json.loads(answer.stdout)["points"][0]
    return point


def merit(point: Json, analysis: str, name: str) -> float:
    estimate = point[analysis].get(name)
    if not estimate:
        return float("nan")
    return float(point["cpu_seconds"] * (estimate["error"] / estimate["value"]) ** 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path, help="the other build's fixscale")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--only", default="", help="the points whose options have this text")
    arguments = parser.parse_args()
    columns = (("fixed", "chi"), ("fixed", "dU4"), ("standard", "chi"), ("standard", "energy"))
    rows: list[list[object]] = [["point", *(" ".join(column) for column in columns), "measurement"]]
    for options in POINTS:
        if arguments.only not in options:
            continue
        with ThreadPoolExecutor() as pool:
            ours, theirs = pool.map(simulate, (BIN / "fixscale", arguments.other), [options] * 2,
                                    [arguments.seconds] * 2)
        cost = [point["cpu_seconds"] / point["measurements"] for point in (ours, theirs)]
        ratios = [merit(ours, *column) / merit(theirs, *column) for column in columns]
        rows.append([options, *(f"{ratio:.2f}" for ratio in (*ratios, cost[0] / cost[1]))])
    print_table(rows)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Checks the energy of large square lattices against the exact finite-lattice formula.

Flaws of random numbers and of the packing into regions show only at this precision.
"""

import math
import sys
import tempfile
from pathlib import Path

from driver import ask, print_table, run

BETA = 0.4406867935
RUNS = [("auto", 64, 1.6e7), ("auto", 256, 6e5), ("metropolis", 64, 3e6), ("wolff", 64, 4e5),
        ("swendsen-wang", 64, 4e5)]


def log_partition(size: int, beta: float) -> float:
    """B. Kaufman, Phys. Rev. 76, 1232 (1949), without a constant."""
    gammas = [2 * beta + math.log(math.tanh(beta))]
    gammas += [math.acosh(math.cosh(2 * beta) / math.tanh(2 * beta) - math.cos(math.pi * k / size))
               for k in range(1, 2 * size)]
    scale = sum(size * gamma / 2 for gamma in gammas[1::2])
    total = 0.0
    for part in (gammas[1::2], gammas[0::2]):
        weight = math.exp(sum(size * gamma / 2 for gamma in part) - scale)
        for sign in (1, -1):
            total += weight * math.prod(1 + sign * math.exp(-size * gamma) for gamma in part)
    return size**2 / 2 * math.log(2 * math.sinh(2 * beta)) + scale + math.log(total)


def energy(size: int) -> float:
    step = 1e-6
    difference = log_partition(size, BETA + step) - log_partition(size, BETA - step)
    return -difference / (2 * step) / size**2


def main() -> None:
    if abs(energy(8) + 1.491589) > 1e-6:
        sys.exit("the formula disagrees with the transfer matrix at L = 8")
    rows: list[list[object]] = [["update", "L", "energy", "error", "exact", "deviation in σ"]]
    worst = 0.0
    for update, size, measurements in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "study"
            run(study, dim=2, sizes=size, beta=BETA, update=update, measurements=int(measurements),
                seed=1, chains=2, progress="none")
            result = ask("query", study)["points"][0]["standard"]["energy"]
        pull = (result["value"] - energy(size)) / result["error"]
        worst = max(worst, abs(pull))
        rows.append([update, size, f"{result['value']:.6f}", f"{result['error']:.1e}",
                     f"{energy(size):.6f}", f"{pull:+.1f}"])
    print_table(rows)
    sys.exit(0 if worst < 4 else "a deviation exceeds 4 σ")


if __name__ == "__main__":
    main()

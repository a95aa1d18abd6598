#!/usr/bin/env python3
"""The CPU time of `fit` on made-up summaries with ever more sizes."""

import math
import random
import tempfile
from pathlib import Path

from driver import BIN, measure, print_table

ERROR = 2e-3


def table(sizes: int) -> str:
    rows = ["L T U4 U4_err chi chi_err"]
    for size in range(8, 8 + 2 * sizes, 2):
        for step in range(-3, 4):
            x = step / 4
            chi = size**1.75 * math.exp(-math.asinh(x))
            rows.append(f"{size} {2 + x / size} {random.gauss(2 + math.tanh(x - 0.7), ERROR)} "
                        f"{ERROR} {random.gauss(chi, ERROR * chi)} {ERROR * chi}")
    return "\n".join(rows) + "\n"


def main() -> None:
    seconds: dict[int, float] = {}
    for sizes in (10, 30, 100):
        with tempfile.TemporaryDirectory() as scratch:
            study, file = Path(scratch) / "study", Path(scratch) / "table.dat"
            file.write_text(table(sizes))
            measure(BIN / "fixscale", "ingest", study, file, "--dim=2")
            seconds[sizes] = min(measure(BIN / "fixscale", "fit", study, "--class=ising-2d").cpu
                                 for _ in range(3))
    rows: list[list[object]] = [["sizes", "CPU s", "over 10 sizes"]]
    print_table(rows + [[sizes, f"{own:.2f}", f"{own / seconds[10]:.1f}"]
                        for sizes, own in seconds.items()])


if __name__ == "__main__":
    main()

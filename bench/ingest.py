#!/usr/bin/python3
"""`fixscale ingest` against `numpy.loadtxt`, on files of ten million rows; and --replace."""

import tempfile
import time
from pathlib import Path

import numpy as np

from driver import BIN, measure, print_table

ROWS = 10_000_000
DISTINCT_ROWS = 200_000
FORMATS = {"%d %d %g": "short numbers", "%.18e %.18e %.18e": "NumPy's default format"}


def write_table(file: Path, row_format: str) -> None:
    random = np.random.default_rng(1)
    rows = np.column_stack([4 * np.rint(random.normal(-92, 11, DISTINCT_ROWS)),
                            2 * random.integers(-128, 129, DISTINCT_ROWS),
                            random.exponential(1000, DISTINCT_ROWS)])
    text = "".join(row_format % tuple(row) + "\n" for row in rows)
    with file.open("w") as out:
        out.write("# E M F\n")
        out.writelines([text] * (ROWS // DISTINCT_ROWS))


def time_loadtxt(file: Path) -> float:
    start = time.monotonic()
    np.loadtxt(file)
    return time.monotonic() - start


def time_replacing(files: int) -> list[object]:
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        for k in range(files):
            np.savetxt(f"{folder}/run{k}.dat", random.normal([-90, 0], [9, 12], (300, 2)), "%.3f",
                       header="E M")
        first, again = (measure(BIN / "fixscale", "ingest", f"{folder}/s", f"{folder}/run*.dat",
                                "--dim=2", "--size=8", "--beta=0.44", "--replace") for _ in "ab")
    return [files, f"{first.wall:.2f} s", f"{again.wall:.2f} s", f"{again.wall / first.wall:.2f}"]


def main() -> None:
    table: list[list[object]] = [
        ["rows", "file", "`numpy.loadtxt`", "`ingest`", "ratio", "its CPU time", "its memory"]]
    for row_format, name in FORMATS.items():
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "series.dat"
            write_table(file, row_format)
            theirs = min(time_loadtxt(file) for _ in range(3))
            ours = min((measure(BIN / "fixscale", "ingest", Path(folder) / str(repeat), file,
                                "--dim=2", "--size=16", "--beta=0.44") for repeat in range(3)),
                       key=lambda usage: usage.wall)
            table.append([name, f"{file.stat().st_size / 1e6:.0f} MB", f"{theirs:.2f} s",
                          f"{ours.wall:.2f} s", f"{theirs / ours.wall:.1f}×", f"{ours.cpu:.2f} s",
                          f"{ours.peak_mb:.0f} MB"])
    print_table(table)
    print_table([["files", "first import", "`--replace`", "ratio"],
                 *(time_replacing(files) for files in (200, 2000))])


if __name__ == "__main__":
    main()

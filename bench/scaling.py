#!/usr/bin/env python3
"""How the CPU time grows with ten times the shards, series, rungs or extensions."""

import resource
import tempfile
from collections.abc import Callable
from pathlib import Path

from driver import BIN, measure, print_table, run

Row = list[object]
SMALL = {"dim": 2, "chains": 1, "blocks": 32, "seed": 1}


def cpu_of(work: Callable[[Path, int], None], study: Path, k: int = 0) -> float:
    """To microseconds, since a call takes only some hundredths of a second."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work(study, k)
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def read(study: Path, _: int) -> None:
    for command in ("query", "status"):
        measure(BIN / "fixscale", command, study)


def grown(folder: Path, what: str, few: int, add: Callable[[Path, int], None]) -> list[Row]:
    """`add` makes the kth call."""
    calls: list[float] = []
    totals = []
    for count in (few, 10 * few):
        calls += [cpu_of(add, folder, k) for k in range(len(calls), count)]
        totals.append(sum(calls) + cpu_of(read, folder))
    return [[f"{few} {what}", f"{totals[0]:.2f}", f"{totals[1] / totals[0]:.1f}×",
             f"{sum(calls[-10:]) / sum(calls[:10]):.2f}×"]]


def shard(study: Path, k: int) -> None:
    run(study, sizes="4,6", beta=0.3 + k / 5000, shard=k, measurements=1000, **SMALL)


def series(study: Path, k: int) -> None:
    run(study, model="blume-capel", param=f"D={k / 1000}", sizes=4, beta=1,
        measurements=1000, **SMALL)


def extension(study: Path, k: int) -> None:
    run(study, sizes=4, measurements=1000 * (k + 1), **SMALL)


def ladder(study: Path, count: int) -> None:
    """The usual warm-up waits for round trips, which take as long as the rungs squared."""
    run(study, dim=2, sizes=4, beta=f"0.3:0.6:{count}", seed=1, chains=2, blocks=128,
        update="tempering", measurements=20_000, thermalize=200)
    read(study, 0)


def rungs(folder: Path) -> list[Row]:
    few, many = (cpu_of(ladder, folder / str(count), count) for count in (20, 200))
    return [["20 rungs", f"{few:.2f}", f"{many / few:.1f}×", ""]]


def main() -> None:
    rows: list[Row] = [["job", "CPU s", "ten times as many", "last calls over first"]]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows += grown(folder / "array", "shards", 100, shard)
        rows += grown(folder / "series", "series", 15, series)
        rows += grown(folder / "extensions", "extensions", 30, extension)
        rows += rungs(folder)
    print_table(rows)


if __name__ == "__main__":
    main()

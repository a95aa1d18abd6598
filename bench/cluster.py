#!/usr/bin/env python3
"""The cost of MPI ranks and of many shards. Needs Open MPI and two otherwise idle cores."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from driver import BIN, ask, measure, print_table, run

Row = list[object]

MPIRUN = Path(__file__).resolve().parent.parent / "tests/support/loopback-mpirun"


def ranks(folder: Path) -> Iterator[Row]:
    """The same work in both, launch included. The order ABBA evens out a drifting machine."""
    walls: dict[int, list[float]] = {1: [], 2: []}
    for turn, count in enumerate((1, 2, 2, 1) * 2):
        walls[count].append(measure(
            MPIRUN, "-n", count, BIN / "fixscale", "run", folder / str(turn), "--dim=3",
            "--sizes=8,16,32", "--seed=1", "--chains=2", f"--threads={2 // count}",
            "--measurements=3e6").wall)
    yield ["throughput of 2 ranks of 1 thread over 1 rank of 2 threads",
           f"{sum(walls[1]) / sum(walls[2]):.1%} over four runs each, "
           f"{min(walls[1]) / min(walls[2]):.1%} for the fastest, of {min(walls[1]):.0f} s"]


def shards(folder: Path) -> Iterator[Row]:
    done = 0
    for count in (100, 300, 1000):
        for shard in range(done, count):
            run(folder, dim=2, sizes=16, seed=1, shard=shard, chains=2, measurements=2000)
        done = count
        query = measure(BIN / "fixscale", "query", folder)
        if ask("query", folder)["points"][0]["chains"] != 2 * count:
            raise SystemExit("the query missed some shards")
        yield [f"query of {count:,} shards, each of 2 chains",
               f"{query.wall:.2f} s, {1e3 * query.wall / count:.1f} ms per shard, "
               f"{query.peak_mb:.0f} MB"]


def main() -> None:
    rows: list[Row] = [["what", "measured"]]
    for part in (ranks, shards):
        with tempfile.TemporaryDirectory() as folder:
            rows += part(Path(folder) / "study")
    print_table(rows)


if __name__ == "__main__":
    main()

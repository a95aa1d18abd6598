#!/usr/bin/env python3
"""Threads, memory, files and latencies of whole commands. Needs two otherwise idle cores."""

import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from driver import BIN, ask, measure, print_table, run

Row = list[object]


def threads(folder: Path) -> Iterator[Row]:
    one, two = (run(folder / str(count), dim=3, sizes="8,16,32", seed=1, chains=2, threads=count,
                    measurements=600_000) for count in (1, 2))
    yield ["speed of 2 threads over 1, 3D L = 8, 16, 32", f"{one.wall / two.wall:.2f}"]


def share_outside_the_chains(folder: Path, **options: object) -> str:
    cpu = run(folder, **options).cpu
    chains = sum(point["cpu_seconds"] for point in ask("status", folder)["points"])
    return f"{1 - chains / cpu:.2%}"


def default_run(folder: Path) -> Iterator[Row]:
    yield ["share of a 30 s run spent outside the chains",
           share_outside_the_chains(folder, dim=2, sizes="8,16,32,64,128", time=30)]
    yield ["query of its five sizes", f"{measure(BIN / 'fixscale', 'query', folder).wall:.2f} s"]


def planned_run(folder: Path) -> Iterator[Row]:
    yield ["share of a planned 2 min run outside the chains",
           share_outside_the_chains(folder, model="blume-capel", dim=3, time=120)]


def long_run(folder: Path) -> Iterator[Row]:
    peaks, sizes = [], []
    for measurements in (400_000, 4_000_000):
        study = folder / str(measurements)
        peaks.append(run(study, dim=2, sizes="16,32,64", measurements=measurements).peak_mb)
        sizes.append(sum(file.stat().st_size for file in study.rglob("chain-?.h5")))
    yield ["peak memory of a run ten times longer", f"{peaks[1] / peaks[0]:.2f}×"]
    yield ["its checkpoint size", f"{sizes[1] / sizes[0]:.2f}×"]


def samples(folder: Path) -> Iterator[Row]:
    few, many = (run(folder / str(count), model="diluted-ising", param="p=0.8", dim=3, sizes=8,
                     samples=count).peak_mb for count in (4000, 40_000))
    yield ["peak memory with ten times the disorder samples", f"{many / few:.2f}×"]


def sweeps(folder: Path) -> Iterator[Row]:
    few, many = (run(folder / str(count), dim=2, sizes="8,12,16,20,24", measurements=4000,
                     beta=f"0.42:0.46:{count // 5}") for count in (500, 5000))
    yield ["peak memory of a sweep of 5,000 points",
           f"{many.peak_mb:.0f} MB, {many.peak_mb / few.peak_mb:.2f}× that of 500"]
    files = list((folder / "5000").rglob("*"))
    yield ["its files and folders",
           f"{len(files):,}, with {sum(file.stat().st_size for file in files) / 1e6:.0f} MB"]
    query = measure(BIN / "fixscale", "query", folder / "5000", "--format=json")
    yield ["query of those 5,000 points", f"{query.wall:.1f} s, {query.peak_mb:.0f} MB"]


def large_lattice(folder: Path) -> Iterator[Row]:
    delays, peaks, overruns = [], [], []
    for update in ("auto", "metropolis", "wolff", "swendsen-wang"):
        # Without thermalisation the run is at once in its measurements, the longest single steps.
        usage = run(folder / update, dim=3, sizes=128, update=update, time=2, thermalize=0)
        peaks.append(usage.peak_mb)
        overruns.append(usage.wall - 2)
        words = [str(BIN / "fixscale"), "run", str(folder / f"{update}-warming"), "--dim=3",
                 "--sizes=128", f"--update={update}"]
        with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
            time.sleep(1.5)
            start = time.monotonic()
            process.send_signal(signal.SIGTERM)
            if process.wait() != 3:
                raise SystemExit("a signal did not give exit code 3")
            delays.append(time.monotonic() - start)
    yield ["3D L = 128, the worst update: peak memory", f"{max(peaks):.0f} MB"]
    yield ["the same: from SIGTERM to exit", f"{max(delays):.2f} s"]
    yield ["the same: beyond `--time`", f"{max(overruns):.2f} s"]


def main() -> None:
    rows: list[Row] = [["what", "measured"]]
    for part in (threads, planned_run, default_run, long_run, samples, sweeps, large_lattice):
        with tempfile.TemporaryDirectory() as folder:
            rows += part(Path(folder) / "study")
    print_table(rows)


if __name__ == "__main__":
    main()

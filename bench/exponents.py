#!/usr/bin/env python3
"""Runs many short studies that plan themselves, on fresh seeds, and compares with the truth."""

import argparse
import math
import statistics
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from driver import Json, ask, print_table, run

# The exact values, and those of the conformal bootstrap (arXiv:2411.15300).
CASES = [("ising", 2, 4, {"nu": 1, "eta": 0.25}),
         ("blume-capel", 3, 8, {"nu": 0.62997097, "eta": 0.03629761})]


def one_fit(model: str, dim: int, seconds: int) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study"
        run(study, model=model, dim=dim, time=seconds, threads=1, progress="none")
        fit = ask("fit", study)
    result: Json = (fit["joint"] or fit["series"])[0]
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=40, help="of each model")
    runs = parser.parse_args().runs
    rows: list[list[object]] = [["model", "CPU s", "exponent", "median error", "mean pull",
                                 "rms pull", "runs with a warning"]]
    codes: Counter[str] = Counter()
    for model, dim, seconds, truths in CASES:
        with ThreadPoolExecutor(2) as pool:
            fits = list(pool.map(one_fit, [model] * runs, [dim] * runs, [seconds] * runs))
        codes.update(f"{model}: {one['code']}" for fit in fits for one in fit["diagnostics"])
        for name, truth in truths.items():
            pulls = [(fit[name]["value"] - truth) / fit[name]["error"] for fit in fits]
            rows.append([f"{dim}D {model}", seconds, name,
                         f"{statistics.median(fit[name]['error'] for fit in fits):.2g}",
                         f"{statistics.mean(pulls):+.2f}",
                         f"{math.hypot(*pulls) / math.sqrt(runs):.2f}",
                         f"{sum(1 for fit in fits if fit['warnings'])} of {runs}"])
    print_table(rows)
    for code, count in codes.most_common():
        print(count, code)


if __name__ == "__main__":
    main()

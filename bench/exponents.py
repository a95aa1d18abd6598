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

# The options, the CPU seconds, and the exact values or those of the conformal bootstrap
# (arXiv:2411.15300).
CASES: list[tuple[dict[str, object], int, dict[str, float]]] = [
    ({"model": "ising", "dim": 2}, 4,
     {"nu": 1, "eta": 0.25, "beta_c": math.log(1 + math.sqrt(2)) / 2}),
    ({"model": "potts", "dim": 2, "param": "q=3"}, 8,
     {"nu": 5 / 6, "eta": 4 / 15, "beta_c": math.log(1 + math.sqrt(3))}),
    ({"model": "blume-capel", "dim": 3}, 8, {"nu": 0.62997097, "eta": 0.03629761})]


def one_fit(options: dict[str, object], seconds: int) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study"
        run(study, **options, time=seconds, threads=1, progress="none")
        fit = ask("fit", study)
    result: Json = (fit["joint"] or fit["series"])[0]
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=40, help="of each model")
    runs = parser.parse_args().runs
    rows: list[list[object]] = [["model", "CPU s", "result", "median error", "mean pull",
                                 "rms pull", "runs with a warning"]]
    codes: Counter[str] = Counter()
    for options, seconds, truths in CASES:
        model = f"{options['dim']}D {options['model']}"
        with ThreadPoolExecutor(2) as pool:
            fits = list(pool.map(one_fit, [options] * runs, [seconds] * runs))
        codes.update(f"{model}: {one['code']}" for fit in fits for one in fit["diagnostics"])
        for name, truth in truths.items():
            pulls = [(fit[name]["value"] - truth) / fit[name]["error"] for fit in fits]
            rows.append([model, seconds, name,
                         f"{statistics.median(fit[name]['error'] for fit in fits):.2g}",
                         f"{statistics.mean(pulls):+.2f}",
                         f"{math.hypot(*pulls) / math.sqrt(runs):.2f}",
                         f"{sum(1 for fit in fits if fit['warnings'])} of {runs}"])
    print_table(rows)
    for code, count in codes.most_common():
        print(count, code)


if __name__ == "__main__":
    main()

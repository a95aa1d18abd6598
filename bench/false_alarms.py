#!/usr/bin/env python3
"""Counts the healthy runs that get a warning, for each kind of model and length of run."""

import argparse
import re
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from driver import ask, print_table, run

CASES: dict[str, dict[str, object]] = {
    "2D Ising, L = 16": dict(dim=2, sizes=16, measurements=1e5),
    "3D Ising, L = 8": dict(dim=3, sizes=8, measurements=1e5),
    "3D Ising, L = 16, 8 chains": dict(dim=3, sizes=16, measurements=3e4, chains=8),
    "2D Ising, Wolff, L = 8": dict(dim=2, sizes=8, update="wolff", measurements=3e4),
    "3D Blume-Capel, L = 8": dict(model="blume-capel", param="D=0.655", dim=3, sizes=8,
                                  measurements=1e5),
    "3D diluted, L = 6": dict(model="diluted-ising", param="p=0.8", dim=3, sizes=6, samples=1000),
    "3D random-bond, L = 6": dict(model="random-bond-ising", param="p=0.883", dim=3, sizes=6,
                                  samples=500),
}


def warnings_of(options: dict[str, object], seed: int) -> set[str]:
    """The warnings of one run, without their numbers."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study"
        defaults: dict[str, object] = {"chains": 2}
        run(study, **(defaults | options), seed=seed, threads=1, progress="none")
        texts = [text for point in ask("query", study)["points"] for text in point["warnings"]]
    return {re.sub(r"\b[\d.]+\b", "N", text) for text in texts}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=150, help="runs of each case")
    seeds = range(1, parser.parse_args().seeds + 1)
    rows: list[list[object]] = [["case", "runs", "with a warning"]]
    seen: Counter[str] = Counter()
    with ThreadPoolExecutor(2) as pool:
        for name, options in CASES.items():
            found = list(pool.map(warnings_of, [options] * len(seeds), seeds))
            rows.append([name, len(found), sum(1 for texts in found if texts)])
            seen.update(f"{name}: {text}" for texts in found for text in texts)
    print_table(rows)
    for text, count in seen.most_common():
        print(count, text)


if __name__ == "__main__":
    main()

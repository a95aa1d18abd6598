#!/usr/bin/env python3
"""The three-state Potts model against a textbook Wolff code, as `merit.py` compares Ising's."""

import json
import subprocess
import tempfile
from pathlib import Path

from driver import BIN, ask, print_table, run
from merit import NAMES, merit, triple

SECONDS = {32: 4, 64: 10}


def main() -> None:
    rows: list[list[object]] = [["L", "saving", "under the standard analysis"]]
    for size, seconds in SECONDS.items():
        words = [str(word) for word in (BIN / "bench_baseline", "potts", size, 2 * seconds)]
        base = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "study"
            cpu = run(study, model="potts", param="q=3", dim=2, sizes=size, time=seconds,
                      threads=1, chains=1, blocks=2048, seed=1, progress="none").cpu
            point = ask("query", study)["points"][0]
        rows.append([size, *(triple([base[name] / merit(point[analysis][name], cpu)
                                     for name in NAMES]) for analysis in ("fixed", "standard"))])
    print_table(rows)


if __name__ == "__main__":
    main()

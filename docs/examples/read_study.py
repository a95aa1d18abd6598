"""Recomputes chi and its error from a study's files, and compares them with the exported CSV.

    fixscale query STUDY --format csv > results.csv
    python3 read_study.py STUDY results.csv
"""

import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd


def chi_of(files: list[Path]) -> tuple[float, float]:
    """From all chains of one point, by a jackknife over their blocks."""
    blocks = []
    for file in files:
        with h5py.File(file) as chain:
            row = 1 + chain["schema"].attrs["primaries"][0].split().index("m2")
            volume = int(chain.attrs["L"]) ** int(chain.attrs["dim"])
            blocks.append(chain["sums"][:, :, [0, row], 0].reshape(-1, 2))
    stored = np.concatenate(blocks)
    count, m2 = stored[stored[:, 0] > 0].T
    chi = m2.sum() / count.sum() / volume
    without_one = (m2.sum() - m2) / (count.sum() - count) / volume
    return chi, np.sqrt(np.sum((1 - count / count.sum()) * (without_one - chi) ** 2))


study, csv = sys.argv[1:]
results = pd.read_csv(csv, float_precision="round_trip")
for point in results[results.quantity == "chi"].itertuples():
    parameters = "" if pd.isna(point.parameters) else point.parameters.replace(" ", "_") + "_"
    name = f"{point.model}_{point.dim}d_{parameters}{point.update}_L={point.L}_beta={point.beta}"
    chains = list(Path(study).glob(f"shard-*/{name}/chain-*[0-9].h5"))
    print(point.L, *chi_of(chains), point.value, point.error)

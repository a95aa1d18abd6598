"""Recomputes chi and its error from a study's files, and compares them with the exported CSV.

    fixscale query STUDY --format csv > results.csv
    python3 read_study.py STUDY results.csv
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

Chain = tuple[int, str, np.ndarray]  # Its number, its first channel's primaries, and its sums.


def read_pack(file: Path) -> Iterator[Chain]:
    with h5py.File(file) as pack:
        root = json.loads(pack["description"][:].tobytes())
        nonzero = np.unpackbits(pack["nonzero"][:], bitorder="little").astype(bool)
        words = np.zeros(nonzero.size, "u8")
        words[nonzero] = pack["words"][:]
    for number in root["chains"]:
        chain = root[f"chain-{number}"]
        at, shape = chain["sums"]["at"], chain["sums"]["shape"]
        sums = words[at:at + np.prod(shape)].view("f8").reshape(shape, order="F")
        yield number, chain.get("schema", root["schema"])["primaries"][0], sums


def read_point(shard: Path, name: str) -> list[Chain]:
    """A chain that has gone on since its point was packed has a file of its own too."""
    pack = shard / f"{name}.h5"
    chains = {chain[0]: chain for chain in read_pack(pack)} if pack.exists() else {}
    for file in (shard / name).glob("chain-*[0-9].h5"):
        with h5py.File(file) as own:
            number = int(own.attrs["chain"])
            chains[number] = number, own["schema"].attrs["primaries"][0], own["sums"][:]
    return list(chains.values())


def chi_of(chains: list[Chain], volume: int) -> tuple[float, float]:
    """From all chains of one point, by a jackknife over their blocks."""
    blocks = [sums[:, :, [0, 1 + primaries.split().index("m2")], 0].reshape(-1, 2)
              for _, primaries, sums in chains]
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
    chains = [chain for shard in Path(study).glob("shard-*") for chain in read_point(shard, name)]
    print(point.L, *chi_of(chains, point.L**point.dim), point.value, point.error)

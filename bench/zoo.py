#!/usr/bin/env python3
"""Plans a short study of each of many unlike models, and compares the exponents with the truth."""

import argparse
import math
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from driver import BIN, Json, ask, measure, print_table
from zoo_models import DEVELOPMENT, TRUTH, UNSEEN, Model

OPEN_SIZES = [8, 12, 16, 24, 32, 48]
REPLICAS = 16


def simulate_open(model: Model, size: int, seconds: float, folder: Path) -> None:
    """Swendsen-Wang updates of Ising spins with open edges. Each replica writes E and M."""
    random = np.random.default_rng()
    sites = np.arange(REPLICAS * size * size).reshape(REPLICAS, size, size)
    first, second = (np.concatenate([ends.reshape(REPLICAS, -1) for ends in part], axis=1)
                     for part in zip(*((sites[:, :size - x, :size - y], sites[:, x:, y:])
                                       for x, y in model.open_links)))
    spins = np.ones(sites.size, np.int8)
    rows = []
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        products = spins[first] * spins[second]
        rows.append([-products.sum(axis=1), spins.reshape(REPLICAS, -1).sum(axis=1)])
        bonds = (products > 0) & (random.random(first.shape) > math.exp(-2 * model.beta))
        a, b, roots = first[bonds], second[bonds], np.arange(sites.size)
        while a.size > 0:
            roots[np.maximum(a, b)] = np.minimum(a, b)
            while (roots != (jumped := roots[roots])).any():
                roots = jumped
            apart = roots[a] != roots[b]
            a, b = roots[a[apart]], roots[b[apart]]
        spins = random.choice(np.array([-1, 1], np.int8), sites.size)[roots]
    for replica, table in enumerate(np.array(rows[50:]).transpose(2, 0, 1)):
        np.savetxt(folder / f"L{size}_{replica}.dat", table, "%d", header="E M")


def fit_of(model: Model, seconds: float, folder: Path) -> tuple[Json, Json]:
    """The result that `run` and `report` show, and that of the model's series alone."""
    study = folder / "study"
    if model.open_links:
        with ProcessPoolExecutor(2) as pool:
            for job in [pool.submit(simulate_open, model, size,
                                    2 * seconds * size / sum(OPEN_SIZES), folder)
                        for size in reversed(OPEN_SIZES)]:
                job.result()
        measure(BIN / "fixscale", "ingest", study, folder / "L{L}_*.dat", "--dim=2",
                f"--beta={model.beta}")
    else:
        options = model.options.split()
        if model.cell:
            (folder / "model.cell").write_text(model.cell)
            options.append(f"--lattice={folder / 'model.cell'}")
        measure(BIN / "fixscale", "run", study, *options, "--beta=auto", f"--time={seconds}",
                "--threads=2", "--progress=none")
    fit = ask("fit", study, *[f"--class={model.universality}"] * bool(model.open_links))
    own = next((one for one in fit["series"] if one.get("lattice")), fit["series"][0])
    shown = next((joint for joint in fit["joint"] if joint["nu"] and not any(
        one["code"] == "joint-fit" for one in joint["diagnostics"])), own)
    return shown, own


def print_results(results: list[tuple[Model, Json]]) -> None:
    rows: list[list[object]] = [["model", "class", "ν", "pull", "η", "pull", "warnings"]]
    pulls: dict[str, list[float]] = {"nu": [], "eta": []}
    errors: dict[str, list[float]] = {}
    for model, fit in results:
        row: list[object] = [model.name, model.universality]
        for name, (truth, error) in TRUTH[model.universality].items():
            if not (got := fit[name]):
                row += ["none", ""]
                continue
            pulls[name].append((got["value"] - truth) / math.hypot(got["error"], error))
            row += [f"{got['value']:.4f} ± {got['error']:.4f}", f"{pulls[name][-1]:+.1f}"]
        if fit["eta"]:
            errors.setdefault(model.universality[-2:], []).append(fit["eta"]["error"])
        rows.append(row + [", ".join(sorted({one["code"] for one in fit["diagnostics"]}))])
    print_table(rows)
    print(f"{len(pulls['eta'])} of {len(results)} give exponents")
    for name, own in pulls.items():
        if own:
            print(f"pulls of {name}: rms {math.hypot(*own) / math.sqrt(len(own)):.2f}, "
                  f"largest {max(own, key=abs):+.1f}")
    for dim, own in errors.items():
        print(f"median error of eta in {dim.upper()}: {statistics.median(own):.2g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", help="development, unseen, or the names of models")
    parser.add_argument("--seconds", type=float, default=30, help="for each model, on two cores")
    parser.add_argument("--keep", type=Path, help="a new folder for the studies")
    given = parser.parse_args()
    lists = {"development": DEVELOPMENT, "unseen": UNSEEN,
             **{model.name: [model] for model in DEVELOPMENT + UNSEEN}}
    models = [model for name in given.models for model in lists[name]]
    fits = []
    with tempfile.TemporaryDirectory() as scratch:
        for model in models:
            folder = (given.keep or Path(scratch)) / model.name
            folder.mkdir(parents=True)
            fits.append((model, *fit_of(model, given.seconds, folder)))
    print_results([(model, shown) for model, shown, _ in fits])
    if any(shown is not own for _, shown, own in fits):
        print("\nWithout the series that a model borrows:\n")
        print_results([(model, own) for model, _, own in fits])


if __name__ == "__main__":
    main()

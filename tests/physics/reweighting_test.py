"""Compares `ingest` and `query` with a NumPy jackknife that reweights every row exactly."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

BETA = 0.4406867935
COMMAND = sys.argv[1]
DATA = Path(__file__).parent.parent / "data"


def quantities(rows: np.ndarray, size: int, beta: float) -> dict[str, float]:
    """Each row is a distinct energy, with its count and its sums of M^2, M^4, M^6 and F."""
    def at(where: float) -> dict[str, float]:
        sums = np.exp((BETA - where) * rows[:, 0]) @ rows[:, 1:]
        a, b, c, f = sums[1:] / sums[0]
        return {"chi": a / size**2, "U4": b / a**2, "U6": c / a**3,
                "Rxi": np.sqrt(a / f - 1) / (2 * size * np.sin(np.pi / size))}

    above, below = at(beta + 1e-6), at(beta - 1e-6)
    return at(beta) | {"d" + name: (above[name] - below[name]) / 2e-6 for name in above}


def at_fixed(rows: np.ndarray, size: int, weights: dict[str, float],
             target: float) -> dict[str, float]:
    beta = BETA
    for _ in range(20):
        now = quantities(rows, size, beta)
        step = ((sum(weight * now[name] for name, weight in weights.items()) - target)
                / sum(weight * now["d" + name] for name, weight in weights.items()))
        if abs(step) < 1e-9:
            return now
        beta -= step
    raise AssertionError("beta_f was not found")


def histograms(series: np.ndarray, shares: np.ndarray) -> list[np.ndarray]:
    """The input of `quantities`: of all rows, then without each block."""
    energies, level = np.unique(series[:, 0], return_inverse=True)
    block = np.repeat(np.arange(len(shares)), np.rint(shares * len(series)).astype(int))
    m2 = series[:, 1] ** 2
    sums = np.zeros((len(shares), len(energies), 5))
    np.add.at(sums, (block, level), np.column_stack([m2**0, m2, m2**2, m2**3, series[:, 2]]))
    total = sums.sum(0)
    return [np.column_stack([energies, total - left_out]) for left_out in (0, *sums)]


def compare(label: str, ours: dict[str, float], tables: list[np.ndarray], shares: np.ndarray,
            evaluate: Callable[[np.ndarray], float]) -> None:
    value = evaluate(tables[0])
    samples = np.array([evaluate(table) for table in tables[1:]])
    error = np.sqrt(np.sum((1 - shares) * (samples - samples.mean()) ** 2))
    print(f"{label}: {ours['value']:.6g} +- {ours['error']:.3g}, NumPy {value:.6g} +- {error:.3g}")
    assert abs(ours["value"] - value) < 0.01 * error
    # Ours allows for lambda having been fitted on the same blocks, and can only be larger.
    assert 0.99 < ours["error"] / error < (1.1 if "lambda" in ours else 1.01)


for size, name in ((8, "ising2d_L8_wolff.dat.gz"), (16, "ising2d_L16_metropolis.dat.gz")):
    series = np.loadtxt(DATA / name, skiprows=3)
    with tempfile.TemporaryDirectory() as study:
        subprocess.run([COMMAND, "ingest", study, DATA / name, "--dim=2", f"--size={size}",
                        f"--beta={BETA}"], check=True)
        own, critical = (
            json.loads(subprocess.check_output(
                [COMMAND, "query", study, "--jackknife", "--targets", targets]))["points"][0]
            for targets in ("auto", "U4=1.167923,U6=1.455649,Rxi=0.9050488"))
    print(f"L = {size}: gain of dU4 {own['fixed']['dU4']['gain']:.1f}")
    assert own["fixed"]["dU4"]["gain"] > 4 and critical["fixed"]["dU4"]["gain"] > 4
    blocks = np.array(critical["jackknife"]["shares"])
    parts = histograms(series, blocks)
    for key in ("chi", "dU4", "dRxi"):
        compare(f"L = {size} {key}", critical["standard"][key], parts, blocks,
                lambda rows: quantities(rows, size, BETA)[key])
        fixed = critical["fixed"][key]
        compare(f"L = {size} fixed {key}", fixed, parts, blocks,
                lambda rows: at_fixed(rows, size, fixed["lambda"], fixed["target"])[key])

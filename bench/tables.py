#!/usr/bin/python3
"""Whether the errors of fits to tables hold: 100 made-up tables of each kind, on fresh seeds.

Each has its own critical point, exponents and curves, a thermal field that is bent, and a
correction L^-omega of random size, of which `fit` is told the exponent.
"""

import argparse
import json
import secrets
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from driver import BIN, print_table

SIZES = np.array([12, 16, 24, 32, 48, 64])


class Truth:
    """Curves on a grid of size x control parameter."""

    def __init__(self, seed: int, critical: float | None = None, points: int = 17) -> None:
        self.random = random = np.random.default_rng(seed)
        self.critical = random.uniform(0.3, 0.7) if critical is None else critical
        self.nu, self.eta, self.omega = random.uniform([0.7, 0, 1], [1.4, 0.3, 2])
        self.power = -random.uniform(0.05, 0.5)
        self.size = np.repeat(SIZES[:, None], points, axis=1)
        steps = np.zeros(1)
        if points > 1:
            steps = np.linspace(-1.6, 1.6, points) + random.uniform(-0.2, 0.2)
        distance = 0.6 * steps * self.size**(-1 / self.nu)
        self.control = self.critical + distance
        self.x = distance * (1 + random.normal() * distance) * self.size**(1 / self.nu) / 0.6
        self.factor = np.exp(random.normal() * distance)
        self.centre = random.uniform(0.1, 0.6)

    def correction(self) -> Any:
        return 0.3 * self.random.normal() * self.size**-self.omega

    def coupling(self) -> Any:
        return 0.5 + 0.3 * np.tanh(self.x + self.centre + self.correction())

    def observable(self, power: float) -> Any:
        curve = np.exp(np.tanh(self.x + self.centre + self.correction()) + 0.2 * self.x)
        return self.size**power * self.factor * curve * (1 + self.correction())

    def noisy(self, name: str, values: Any, error: Any) -> dict[str, Any]:
        error = np.broadcast_to(error, values.shape)
        return {name: self.random.normal(values, error), name + "_err": error}

    def relative(self, name: str, values: Any) -> dict[str, Any]:
        return self.noisy(name, values, 0.004 * values)

    def write(self, folder: Path, control: str, columns: dict[str, Any], name: str = "t") -> None:
        columns = {"L": self.size, control: self.control, **columns}
        np.savetxt(folder / f"{name}.dat", np.column_stack([np.ravel(c) for c in columns.values()]),
                   header=" ".join(columns), fmt="%s")


def with_control(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed, critical=[0, -2.5, 30][seed % 3])
    truth.write(folder, "g", truth.noisy("U4", truth.coupling(), 0.002))
    return truth, ["--control=g"]


def order_parameter(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed)
    truth.write(folder, "beta", truth.relative("m", truth.observable(truth.power)))
    return truth, []


def susceptibility(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed)
    peak = 1 / (1 + (truth.x + 0.3 + truth.centre + truth.correction())**2)
    chi = truth.size**(2 - truth.eta) * truth.factor * peak * (1 + truth.correction())
    truth.write(folder, "beta", truth.relative("chi", chi))
    return truth, []


def file_for_each(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed)
    truth.write(folder, "beta", truth.noisy("U4", truth.coupling(), 0.002), "u")
    truth.write(folder, "beta", truth.relative("m", truth.observable(truth.power)), "m")
    return truth, []


def counts(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed)
    trials = np.full(truth.size.shape, 40_000)
    share = truth.random.binomial(trials, truth.coupling()) / trials
    truth.write(folder, "p", {"trials": trials, "R": share})
    return truth, ["--control=p", "--error=R=sqrt(R*(1-R)/trials)"]


def without_errors(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed)
    error = 0.002 * (truth.size / 32)**0.5 * (1 + 1 / np.cosh(truth.x)) / 2
    truth.write(folder, "beta", {"U4": truth.random.normal(truth.coupling(), error)})
    return truth, []


def at_critical_point(seed: int, folder: Path) -> tuple[Truth, list[str]]:
    truth = Truth(seed, points=1)
    # As from one run, the three share much of their noise.
    common = truth.random.normal(size=truth.size.shape)
    columns: dict[str, Any] = {}
    slope = 0.5 * truth.size**(1 / truth.nu) * (1 + truth.correction())
    for name, values in [("U4", truth.coupling()), ("dU4", slope),
                         ("chi", truth.observable(2 - truth.eta))]:
        noise = 0.8 * common + 0.6 * truth.random.normal(size=common.shape)
        columns |= {name: values * (1 + 0.004 * noise), name + "_err": 0.004 * values}
    truth.write(folder, "beta", columns)
    return truth, []


Kind = Callable[[int, Path], tuple[Truth, list[str]]]
KINDS: dict[str, Kind] = {
    "against another parameter": with_control,
    "an order parameter alone": order_parameter,
    "a peaked χ alone": susceptibility,
    "a file for U4, and one for m": file_for_each,
    "counts, with `--error`": counts,
    "without errors": without_errors,
    "at T_c alone": at_critical_point,
}


def pulls_of(kind: Kind, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth, options = kind(seed, folder)
        for command in (["ingest", "s", "*.dat", "--dim=2", "--boundary=periodic", *options],
                        ["fit", "s", f"--omega={truth.omega}", "--format=json"]):
            done = subprocess.run([str(BIN / "fixscale"), *command], cwd=folder, check=True,
                                  capture_output=True)
    fit = json.loads(done.stdout)["series"][0]
    results = {"critical": (fit["critical"], truth.critical), "nu": (fit["nu"], truth.nu),
               "eta": (fit["eta"], truth.eta), "power": (fit["powers"].get("m"), truth.power)}
    return {name: (found["value"] - true) / found["error"]
            for name, (found, true) in results.items() if found}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=100)
    parser.add_argument("--seed", type=int, default=secrets.randbits(32))
    given = parser.parse_args()
    table: list[list[object]] = [["table", "fitted", "critical point", "ν", "η", "power of m",
                                  "largest pull"]]
    for k, (title, kind) in enumerate(KINDS.items()):
        first = given.seed + k * given.tables
        with ThreadPoolExecutor(2) as threads:
            fits = list(threads.map(pulls_of, [kind] * given.tables,
                                    range(first, first + given.tables)))
        columns = [[fit[name] for fit in fits if name in fit]
                   for name in ("critical", "nu", "eta", "power")]
        table.append([title, min(len(pulls) for pulls in columns if pulls),
                      *(f"{np.sqrt(np.mean(np.square(pulls))):.2f}" if pulls else ""
                        for pulls in columns), f"{max(np.abs(np.concatenate(columns))):.1f}"])
    print_table(table)


if __name__ == "__main__":
    main()

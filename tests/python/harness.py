"""Calls the command in a folder of its own."""

import json
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np

COMMAND = os.environ["FIXSCALE"]
DATA = Path(__file__).resolve().parent.parent / "data"
PLACE = "--dim 2 --size 8 --beta 0.44"


def series(rows: int = 2000) -> Any:
    """E, M and F of the 2D Ising model at L = 8."""
    return np.loadtxt(DATA / "ising2d_L8_wolff.dat.gz", skiprows=3, max_rows=rows, unpack=True)


def wander(random: Any, shape: tuple[int, ...], mean: float, deviation: float) -> Any:
    """Gaussian series along the first axis, in which each value keeps 0.9 of the one before."""
    values = random.normal(size=shape)
    for row in range(1, shape[0]):
        values[row] = 0.9 * values[row - 1] + np.sqrt(0.19) * values[row]
    return mean + deviation * values


def save(path: str, header: str, *columns: Any, **options: Any) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    table = np.column_stack([column.ravel() for column in np.broadcast_arrays(*columns)])
    np.savetxt(path, table, header=header, **{"fmt": "%.12g", **options})


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, "/")
        os.chdir(folder.name)

    def call(self, line: str, code: int = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run([COMMAND, *shlex.split(line)], capture_output=True, text=True,
                              errors="replace", timeout=100)
        self.assertEqual(done.returncode, code, f"{line}: {done.stderr}")
        return done

    def said(self, line: str, code: int = 0) -> str:
        return self.call(line, code).stderr

    def points(self, study: str) -> Any:
        return json.loads(self.call(f"query {study} --format json").stdout)["points"]

    def fit(self, study: str) -> Any:
        return json.loads(self.call(f"fit {study} --format json").stdout)["series"][0]

    def assert_near(self, estimate: Any, value: float, largest_error: float) -> None:
        self.assertLess(abs(estimate["value"] - value), 3 * estimate["error"], estimate)
        self.assertLess(estimate["error"], largest_error)

    def places(self, study: str) -> list[tuple[int, float, int]]:
        return [(one["L"], one["T"], one["measurements"]) for one in self.points(study)]

    def assert_values(self, study: str, **expected: str) -> None:
        """To the last digit that is written."""
        standard = self.points(study)[0]["standard"]
        for name, text in expected.items():
            self.assertAlmostEqual(standard[name]["value"], float(text), msg=name,
                                   delta=0.51 * 10.0**-len(text.split(".")[1]))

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

    def places(self, study: str) -> list[tuple[int, float, int]]:
        return [(one["L"], one["T"], one["measurements"]) for one in self.points(study)]

    def assert_values(self, study: str, **expected: str) -> None:
        """To the last digit that is written."""
        standard = self.points(study)[0]["standard"]
        for name, text in expected.items():
            self.assertAlmostEqual(standard[name]["value"], float(text), msg=name,
                                   delta=0.51 * 10.0**-len(text.split(".")[1]))

"""Calls the fixscale command for the benchmark scripts."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BIN = Path(os.environ.get("FIXSCALE_BIN", Path(__file__).resolve().parent.parent / "build/bin"))

Json = dict[str, Any]


@dataclass(frozen=True)
class Usage:
    """What one whole process took."""

    wall: float
    cpu: float
    peak_mb: float


def measure(*command: object) -> Usage:
    """Runs a command that must succeed, and drops what it prints to standard output."""
    words = [str(word) for word in command]
    start = time.monotonic()
    # A child of this interpreter would count the interpreter's memory as its own.
    done = subprocess.run(["time", "--format", "%U %S %M", *words], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    wall = time.monotonic() - start
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    user, system, kilobytes = (float(word) for word in done.stderr.split()[-3:])
    return Usage(wall, user + system, kilobytes / 1024)


def run(study: Path, **options: object) -> Usage:
    """`fixscale run`; an option measure_every=3 becomes --measure-every=3."""
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    return measure(BIN / "fixscale", "run", study, *words)


def ask(command: str, study: Path, *options: object) -> Json:
    """The JSON of `fixscale query`, `fit` or `status`."""
    words = [str(word) for word in (BIN / "fixscale", command, study, "--format=json", *options)]
    answer: Json = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
    return answer


def print_table(rows: list[list[object]]) -> None:
    """As Markdown; the first row is the heading."""
    for index, row in enumerate(rows):
        print("| " + " | ".join(str(cell) for cell in row) + " |", flush=True)
        if index == 0:
            print("|" + "---|" * len(row))
    print()

#!/usr/bin/env python3
"""CPU seconds x (relative error)^2 of each update and analysis, against a textbook Wolff code.

Every figure is a saving: the baseline's merit over ours. It is the product of
  kernel     the baseline's time per flipped spin over that of a whole `--update wolff` run,
  algorithm  the rest of the saving under the standard analysis, and
  analysis   the gain at fixed coupling: the paper's, or ours with the controls.
The last column is the saving with `query --rescale`.
"""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from driver import BIN, Json, ask, print_table, run

NAMES = ("chi", "dU4", "dRxi")
UPDATES = ("wolff", "swendsen-wang", "metropolis", "auto")
SECONDS = {(2, 16): 2, (2, 32): 2, (2, 64): 4, (2, 128): 6, (2, 256): 15,
           (3, 8): 2, (3, 16): 4, (3, 32): 20, (3, 64): 25, (3, 128): 75}
HEADLINE = {(3, 32, "auto"): 60}
LARGEST_DIRECT_BASELINE = 32**3


@dataclass(frozen=True)
class Outcome:
    """One run: merits by analysis and observable; infinite where there is no result."""

    merits: dict[str, dict[str, float]]
    seconds_per_spin: float
    blocks: int


def merit(estimate: Json | None, cpu: float) -> float:
    return float(cpu * (estimate["error"] / estimate["value"]) ** 2 if estimate else "inf")


def simulate(dim: int, size: int, update: str, seconds: float) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study"
        cpu = run(study, dim=dim, sizes=size, update=update, time=seconds, threads=1, chains=1,
                  blocks=2048, seed=1, progress="none").cpu
        ours = ask("query", study)["points"][0]
        paper = ask("query", study, "--no-controls")["points"][0]
        rescaled = ask("query", study, "--rescale")["points"][0]
    results = {"standard": ours["standard"], "paper": paper["fixed"], "ours": ours["fixed"],
               "rescaled": rescaled["fixed"]}
    return Outcome({analysis: {name: merit(estimates[name], cpu) for name in NAMES}
                    for analysis, estimates in results.items()},
                   cpu / ours["spin_updates"], ours["blocks"])


def baseline(dim: int, size: int, seconds: float, wolff: Outcome) -> Json:
    """A large lattice would take hours. It is the same Markov chain as our Wolff, so there only
    its speed is measured, and the variance per flipped spin is that of our run."""
    direct = size**dim <= LARGEST_DIRECT_BASELINE
    words = [str(word) for word in (BIN / "bench_baseline", dim, size, 2 * seconds * direct)]
    figures: Json = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
    if not direct:
        slowness = figures["seconds_per_flip"] / wolff.seconds_per_spin
        figures |= {name: slowness * wolff.merits["standard"][name] for name in NAMES}
    return figures


def triple(values: list[float]) -> str:
    return " / ".join(f"{value:.0f}" if value >= 10 else f"{value:.1f}" for value in values)


def compare(dim: int, size: int, seconds: float) -> list[list[object]]:
    outcomes = {update: simulate(dim, size, update, HEADLINE.get((dim, size, update), seconds))
                for update in UPDATES}
    base = baseline(dim, size, seconds, outcomes["wolff"])
    kernel = base["seconds_per_flip"] / outcomes["wolff"].seconds_per_spin
    rows: list[list[object]] = []
    for update, outcome in outcomes.items():
        standard, paper, ours, rescaled = (outcome.merits[key]
                                           for key in ("standard", "paper", "ours", "rescaled"))
        rows.append([f"{dim}D {size}", update, outcome.blocks, f"{kernel:.1f}",
                     triple([base[name] / standard[name] / kernel for name in NAMES]),
                     triple([standard[name] / paper[name] for name in NAMES]),
                     triple([standard[name] / ours[name] for name in NAMES]),
                     triple([base[name] / ours[name] for name in NAMES]),
                     triple([base[name] / rescaled[name] for name in NAMES])])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lattices", nargs="*", metavar="DIM:L", help="default: all ten")
    chosen = [(int(dim), int(size))
              for dim, size in (text.split(":") for text in parser.parse_args().lattices)]
    rows: list[list[object]] = [["lattice", "update", "blocks", "kernel", "algorithm",
                                 "the paper's analysis", "our analysis", "saving", "rescaled"]]
    for dim, size in chosen or SECONDS:
        rows += compare(dim, size, SECONDS.get((dim, size), 10))
    print("Triples are " + " / ".join(NAMES) + ".\n")
    print_table(rows)


if __name__ == "__main__":
    main()

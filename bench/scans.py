#!/usr/bin/env python3
"""Scans and the other kinds of transition, on fresh seeds and all cores."""

import argparse
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from driver import BIN, Json, ask, measure, print_table, run

CELL = "vector = 1 0\nvector = 0 1\nsite = A 0 0\nlink = A A 1 0 J={}\nlink = A A 0 1 J=J2\n"
BETA_KT = 1.1199  # cond-mat/0502556, second-hand


def onsager(j1: float, j2: float) -> float:
    """The T_c at which sinh(2 J1 / T) sinh(2 J2 / T) = 1."""
    low, high = 0.05, 100.0
    while high - low > 1e-12:
        middle = (low + high) / 2
        ordered = math.sinh(2 * j1 / middle) * math.sinh(2 * j2 / middle) > 1
        low, high = (middle, high) if ordered else (low, middle)
    return low


def potts(q: int) -> dict[str, float]:
    """The exact results on the square lattice (Baxter 1973; Borgs and Kotecky 1990)."""
    theta = math.acosh(math.sqrt(q) / 2)
    heat = 2 * (1 + q**-0.5) * math.tanh(theta / 2) * math.prod(
        math.tanh(n * theta)**2 for n in range(1, 400))
    return {"beta_c": math.log(1 + math.sqrt(q)), "latent_heat": heat, "shift": -math.log(q) / heat}


def pull(estimate: Json, truth: float) -> float:
    return float((estimate["value"] - truth) / estimate["error"])


def rms(values: list[float]) -> str:
    return f"{math.sqrt(sum(value**2 for value in values) / len(values)):.2f}" if values else "-"


def stored_seconds(study: Path) -> float:
    return float(sum(point["cpu_seconds"] for point in ask("status", study)["points"]))


def summary_of_line(study: Path) -> list[object]:
    series = ask("fit", study)["series"]
    found = [one for one in series if one["T_c"]]
    pulls = [pull(one["T_c"], onsager(one["parameters"].get("J1", 1), one["parameters"]["J2"]))
             for one in found]
    largest = max(one["T_c"]["error"] / one["T_c"]["value"] for one in found)
    return [f"{len(found)} of {len(series)}", f"{100 * largest:.3f}%", rms(pulls),
            f"{max(pulls, key=abs):+.1f}"]


def line(folder: Path) -> None:
    (folder / "j2.cell").write_text(CELL.format(1))
    usage = run(folder / "line", lattice=folder / "j2.cell", param="J2=0.1:3:10", time="2m")
    print_table([["T_c", "largest error", "rms pull", "largest pull", "CPU time stored"],
                 [*summary_of_line(folder / "line"),
                  f"{100 * stored_seconds(folder / 'line') / usage.cpu:.0f}%"]])


def grid(folder: Path) -> None:
    (folder / "two.cell").write_text(CELL.format("J1"))
    rows: list[list[object]] = [["values", "T_c", "largest error", "rms pull", "largest pull",
                                 "points", "run, MB", "fit, CPU s", "fit, MB", "of 40, CPU s"]]
    for count in (2, 20):
        study = folder / f"grid-{count}"
        usage = run(study, lattice=folder / "two.cell", param=f"J1=1:2:{count},J2=0.5:3:20",
                    time=12 * count)
        fit = measure(BIN / "fixscale", "fit", study)
        part = measure(BIN / "fixscale", "fit", study, "--param=J1=1.0,2.0")
        rows.append([20 * count, *summary_of_line(study), len(ask("status", study)["points"]),
                     f"{usage.peak_mb:.0f}", f"{fit.cpu:.1f}", f"{fit.peak_mb:.0f}",
                     f"{part.cpu:.1f}"])
    print_table(rows)


def repeat(folder: Path, runs: int, seconds: float, truths: dict[str, float],
           **options: object) -> None:
    fits = []
    for number in range(runs):
        study = folder / f"{options['model']}-{options.get('param')}-{number}"
        run(study, dim=2, time=seconds, **options)
        fits.append(ask("fit", study)["series"][0])
    rows: list[list[object]] = [[f"{options['model']} {options.get('param', '')}", "given", "mean",
                                 "mean error", "known", "mean pull", "rms pull"]]
    for name, truth in truths.items():
        found = [fit[name] for fit in fits if fit[name]]
        pulls = [pull(one, truth) for one in found]
        count = max(len(found), 1)
        rows.append([name, f"{len(found)} of {runs}",
                     f"{sum(one['value'] for one in found) / count:.6f}",
                     f"{sum(one['error'] for one in found) / count:.2g}", f"{truth:.6f}",
                     f"{sum(pulls) / count:+.2f}", rms(pulls)])
    print_table(rows)
    print("warnings:", *sorted(one["code"] for fit in fits for one in fit["diagnostics"]), "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=["line", "grid", "xy", "potts"])
    parser.add_argument("--runs", type=int, default=1, help="of xy and potts")
    parser.add_argument("--seconds", type=float, default=120, help="of each of those")
    parser.add_argument("--q", type=int, default=8)
    given = parser.parse_args()
    cases: dict[str, Callable[[Path], None]] = {
        "line": line, "grid": grid,
        "xy": lambda folder: repeat(folder, given.runs, given.seconds, {"beta_c": BETA_KT},
                                    model="xy"),
        "potts": lambda folder: repeat(folder, given.runs, given.seconds, potts(given.q),
                                       model="potts", param=f"q={given.q}")}
    with tempfile.TemporaryDirectory() as folder:
        for case in given.cases:
            cases[case](Path(folder))


if __name__ == "__main__":
    main()

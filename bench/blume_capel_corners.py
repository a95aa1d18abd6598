#!/usr/bin/env python3
"""T_c of the square Blume-Capel model without Monte Carlo, as a check of a scan.

Corner transfer matrices grow an infinite lattice from an ordered or an empty boundary. At a
first-order transition the two free energies agree. Below a continuous one, m^8 falls to zero on a
smooth curve. The error is what fewer states, or a curve of lower degree, change.
"""

import argparse

import numpy as np

from driver import print_table

SPINS = np.array([1.0, 0.0, -1.0])
TRICRITICAL_DELTA = 1.966


def phase(delta: float, temperature: float, boundary: int, states: int) -> tuple[float, float]:
    """ln Z and M per site, within a boundary of the spin SPINS[boundary]."""
    values, vectors = np.linalg.eigh(np.exp(np.outer(SPINS, SPINS) / temperature))
    half = (vectors * np.sqrt(values)) @ vectors.T
    by_spin = np.einsum("s,si,sj,sk,sl->sijkl", np.exp(-delta * SPINS**2 / temperature),
                        half, half, half, half)
    site = by_spin.sum(axis=0)
    corner, edge = np.ones(1), half[boundary].reshape(1, 1, 3)
    for _ in range(100_000):
        count, last = len(corner), corner
        wide = np.tensordot(edge, site, (2, 0))
        large = np.tensordot(edge * corner[:, None, None], wide, ([0, 2], [0, 2]))
        values, vectors = np.linalg.eigh(large.transpose(0, 2, 1, 3).reshape(3 * count, -1))
        kept = np.argsort(-abs(values))[:states]
        corner, basis = values[kept] / values[kept[0]], vectors[:, kept].reshape(count, 3, -1)
        edge = np.tensordot(np.tensordot(basis, wide, ([0, 1], [0, 2])), basis, ([1, 2], [0, 1]))
        edge = edge.transpose(0, 2, 1) / abs(edge).max()
        if count == states and abs(corner - last).max() < 1e-9:
            break
    side = edge * corner[:, None, None]
    pair = np.tensordot(side, side, (1, 0))
    weights = np.tensordot(by_spin, np.tensordot(pair, pair, ([0, 2], [2, 0])), 4)
    column = side * corner[None, :, None]
    return (float(np.log(weights.sum() * np.sum(corner**4) / np.sum(column**2)**2)),
            float(weights @ SPINS / weights.sum()))


def t_c(delta: float, guess: float, states: int, degree: int) -> float:
    if delta > TRICRITICAL_DELTA:
        shifts = np.linspace(-2e-4, 2e-4, 4)
        heights = [phase(delta, guess + shift, 0, states)[0] -
                   phase(delta, guess + shift, 1, states)[0] for shift in shifts]
    else:
        shifts = -0.002 * (2 - delta)**0.5 * np.arange(1, 5)
        heights = [phase(delta, guess + shift, 0, states)[1]**8 for shift in shifts]
    return guess + float(min(np.roots(np.polyfit(shifts, heights, degree)), key=abs).real)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("values", nargs="+", metavar="DELTA:GUESS", help="T_c to about 0.0003")
    rows: list[list[object]] = [["Delta", "T_c", "error"]]
    for value in parser.parse_args().values:
        delta, guess = map(float, value.split(":"))
        best = t_c(delta, guess, 26, 3)
        rows.append([delta, f"{best:.6f}", f"{abs(best - t_c(delta, guess, 18, 2)):.0e}"])
    print_table(rows)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""T_c of the square Blume-Capel model from transfer matrices, as a check of a scan.

It is where xi/L of two strips agrees. On the line of first order, the three largest eigenvalues are
nearly equal instead, and it is where the two even ones are closest.
"""

import argparse

import numpy as np
from numpy.typing import NDArray

from driver import print_table

Vector = NDArray[np.float64]
SPINS = np.array([-1.0, 0.0, 1.0])
TRICRITICAL = 1.966
STEPS = 60


def eigenvalues(width: int, delta: float, beta: float, parity: int) -> Vector:
    """The largest among the states of one parity under s -> -s, by Lanczos's method."""
    spins = [SPINS.reshape([3 if axis == x else 1 for axis in range(width)]) for x in range(width)]
    energy = np.zeros([3] * width)
    for x in range(width):
        energy += delta * spins[x]**2 - spins[x] * spins[x - 1]
    half = np.exp(-beta * energy / 2).ravel()
    link = np.exp(beta * np.outer(SPINS, SPINS))
    vectors = np.zeros((STEPS + 1, half.size))
    images = np.zeros((STEPS, half.size))
    image = half * np.random.default_rng(1).random(half.size)
    for step in range(STEPS):
        image = image + parity * image[::-1]
        for _ in range(2):
            image = image - vectors[:step].T @ (vectors[:step] @ image)
        vectors[step] = image / np.linalg.norm(image)
        image = half * vectors[step]
        for _ in range(width):
            image = (link @ image.reshape(3, -1)).T.ravel()
        images[step] = image = half * image
    values: Vector = np.linalg.eigvalsh(vectors[:STEPS] @ images.T)[::-1]
    return values


def excess(width: int, delta: float, beta: float) -> float:
    """It rises through zero at beta_c."""
    def gap(own_width: int, own_beta: float) -> float:
        even = eigenvalues(own_width, delta, own_beta, 1)
        other = even[1] if delta > TRICRITICAL else eigenvalues(own_width, delta, own_beta, -1)[0]
        return float(own_width * np.log(even[0] / other))

    if delta > TRICRITICAL:
        return gap(width, beta + 1e-4)**2 - gap(width, beta - 1e-4)**2
    return gap(width - 1, beta) - gap(width, beta)


def critical_temperature(width: int, delta: float, guess: float) -> float:
    """By secants."""
    betas = [1 / guess, 1.002 / guess]
    values = [excess(width, delta, beta) for beta in betas]
    while abs(betas[-1] - betas[-2]) > 1e-6:
        betas.append(betas[-1] - values[-1] * (betas[-1] - betas[-2]) / (values[-1] - values[-2]))
        values.append(excess(width, delta, betas[-1]))
    return 1 / betas[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("points", nargs="+", metavar="DELTA:T", help="with a rough T_c")
    parser.add_argument("--widths", default="8,9,10,11")
    arguments = parser.parse_args()
    widths = [int(width) for width in arguments.widths.split(",")]
    rows: list[list[object]] = [["Delta", *(f"L = {width}" for width in widths)]]
    for point in arguments.points:
        delta, guess = (float(word) for word in point.split(":"))
        rows.append([delta, *(f"{critical_temperature(one, delta, guess):.5f}" for one in widths)])
    print_table(rows)


if __name__ == "__main__":
    main()

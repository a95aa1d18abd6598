#!/usr/bin/env python3
"""Rxi of spin waves on a square torus, for the law of a Kosterlitz-Thouless transition."""

import numpy as np

SIZE = 1024


def length_over_size(eta: float) -> float:
    """The spins' correlation is exp(2 pi eta G), times that of the fields that wind once."""
    cosines = np.cos(2 * np.pi * np.arange(SIZE) / SIZE)
    stiffness = 4 - 2 * cosines[:, None] - 2 * cosines[None, :]
    stiffness[0, 0] = np.inf
    green = np.fft.ifft2(1 / stiffness).real
    winding = 1 + 2 * np.exp(-np.pi / eta) * cosines
    correlation = np.exp(2 * np.pi * eta * (green - green[0, 0])) * np.outer(winding, winding)
    modes = np.fft.fft2(correlation).real
    return float(np.sqrt(modes[0, 0] / modes[1, 0] - 1) / (2 * SIZE * np.sin(np.pi / SIZE)))


def main() -> None:
    etas = np.array([0.01, 0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.23, 0.25, 0.27])
    lengths = np.array([length_over_size(eta) for eta in etas])
    rest = np.polyfit(etas, lengths**2 - 1 / (2 * np.pi * etas), 2)
    fitted = np.sqrt(np.polyval(rest, etas) + 1 / (2 * np.pi * etas))
    print(f"Rxi^2 = 1/(2 pi eta) {rest[2]:+.6f} {rest[1]:+.6f} eta {rest[0]:+.6f} eta^2")
    print(f"largest deviation of Rxi: {np.abs(fitted - lengths).max():.1e}")
    print(f"at eta = 1/4: {length_over_size(0.25):.6f}")


if __name__ == "__main__":
    main()

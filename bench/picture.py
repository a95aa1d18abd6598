#!/usr/bin/env python3
"""Draws the manual's picture of a fixed coupling, from the blocks of a real run, as SVG."""

import statistics
import tempfile
from pathlib import Path

from driver import ask, run

SHOWN = 160
BLUE, ORANGE = "#0072b2", "#d55e00"


def block_deviations() -> tuple[list[float], list[float]]:
    """Rxi and chi of single blocks, in units of their largest deviation."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study"
        run(study, dim=3, sizes=16, measurements=2e5, seed=1, chains=2)
        samples = ask("query", study, "--jackknife")["points"][0]["jackknife"]["samples"]

    def scaled(values: list[float]) -> list[float]:
        mean = statistics.mean(values)
        widest = max(abs(mean - value) for value in values[:SHOWN])
        return [(mean - value) / widest for value in values[:SHOWN]]

    return scaled(samples["standard.Rxi"]), scaled(samples["standard.chi"])


def on_page(coupling: float, chi: float) -> tuple[int, int]:
    return round(225 + 165 * coupling), round(165 - 125 * chi)


def main() -> None:
    coupling, chi = block_deviations()
    slope = statistics.linear_regression(coupling, chi).slope
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 350" width="620" '
          'font-family="sans-serif" font-size="13" text-anchor="middle">'
          '<title>Why fixing a coupling shrinks the error</title>'
          '<rect width="620" height="350" fill="#fff"/>'
          '<path d="M50 30V300H400" fill="none" stroke="#000"/>'
          '<path d="M225 30V300" stroke="#888" stroke-dasharray="4"/>')
    for index, (x, y) in enumerate(zip(coupling, chi)):
        (left, top), (_, fixed) = on_page(x, y), on_page(0, y - slope * x)
        across = index * 37 % 30
        print(f'<g fill="{BLUE}" opacity=".6"><circle cx="{left}" cy="{top}" r="2.5"/>'
              f'<circle cx="{445 + across}" cy="{top}" r="2"/></g>'
              f'<circle cx="{545 + across}" cy="{fixed}" r="2" fill="{ORANGE}" opacity=".6"/>')
    for x, y in (max(zip(coupling, chi)), min(zip(coupling, chi))):
        (left, top), (target, fixed) = on_page(x, y), on_page(0, y - slope * x)
        print(f'<path d="M{left} {top}L{target} {fixed}" stroke="{ORANGE}" stroke-width="1.5"/>'
              f'<circle cx="{target}" cy="{fixed}" r="4" fill="{ORANGE}"/>')
    for left, base, text in ((225, 22, "target"), (225, 322, "Rξ of a block"), (30, 169, "χ"),
                             (460, 322, "χ as"), (460, 338, "measured"), (560, 322, "χ at"),
                             (560, 338, "fixed Rξ")):
        print(f'<text x="{left}" y="{base}">{text}</text>')
    print("</svg>")


if __name__ == "__main__":
    main()

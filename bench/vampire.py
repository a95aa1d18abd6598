"""CPU time x relative variance of <M^2> for one magnet, with VAMPIRE and with fixscale.

Usage: vampire.py FIXSCALE VAMPIRE HAMILTONIAN L KELVIN SWEEPS

The magnet must be an isotropic ferromagnet with one site a cell. VAMPIRE gets its links as an
isotropic unit cell, its fastest form, and runs its default Monte Carlo. Neither warm-up counts
against VAMPIRE.
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

JOULES_PER_MEV = 1.602176634e-22
SWEEPS_PER_ROW = 10
WARM_UP = 5000


def output_of(*words: object) -> str:
    return subprocess.run([str(word) for word in words], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def write_cell(cell: str, folder: Path) -> None:
    """Only the links matter, so the cell may be a cube."""
    pairs = []
    for line in cell.splitlines():
        if line.startswith("link"):
            *_, x, y, z, coupling = line.split()
            joules = float(coupling.removeprefix("J=")) * JOULES_PER_MEV
            pairs += [f"0 0 {sign * int(x)} {sign * int(y)} {sign * int(z)} {joules}"
                      for sign in (1, -1)]
    (folder / "cell.ucf").write_text(
        f"3 3 3\n1 0 0\n0 1 0\n0 0 1\n1\n0 0 0 0 0\n{len(pairs)} isotropic\n"
        + "".join(f"{number} {pair}\n" for number, pair in enumerate(pairs)))
    (folder / "cell.mat").write_text(
        "material:num-materials = 1\nmaterial[1]:atomic-spin-moment = 2 !muB\n")


def run_vampire(program: str, folder: Path, size: int, kelvin: float, sweeps: int) -> float:
    """Returns its CPU seconds."""
    lines = ["material:file = cell.mat", "material:unit-cell-file = cell.ucf",
             "sim:program = time-series", "sim:integrator = monte-carlo",
             f"sim:temperature = {kelvin}", f"sim:equilibration-temperature = {kelvin}",
             f"sim:equilibration-time-steps = {WARM_UP}", f"sim:total-time-steps = {sweeps}",
             f"sim:time-steps-increment = {SWEEPS_PER_ROW}", "output:magnetisation-length"]
    for axis in "xyz":
        lines += [f"create:periodic-boundaries-{axis}",
                  f"dimensions:system-size-{axis} = {3 * size} !A"]
    (folder / "input").write_text("\n".join(lines) + "\n")
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    subprocess.run([program], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def main() -> None:
    fixscale, vampire, hamiltonian = sys.argv[1:4]
    size, kelvin, sweeps = int(sys.argv[4]), float(sys.argv[5]), int(float(sys.argv[6]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cell(output_of(fixscale, "describe", hamiltonian, "--format", "cell"), folder)
        theirs = run_vampire(vampire, folder, size, kelvin, sweeps) * sweeps / (sweeps + WARM_UP)
        squares = np.loadtxt(folder / "output")[-(sweeps // SWEEPS_PER_ROW):] ** 2
        means = np.array([block.mean() for block in np.array_split(squares, 100)])
        output_of(fixscale, "run", folder / "s", "--hamiltonian", hamiltonian, "--sizes", size,
                  "--temperature", kelvin, "--time", "60s", "--threads", 1, "--progress", "none")
        point = json.loads(output_of(fixscale, "query", folder / "s", "--format", "json"))
    ours = point["points"][0]
    chi = ours["standard"]["chi"]
    rows = [("VAMPIRE", theirs, sweeps * size**3, means.mean(), means.std(ddof=1) / 10),
            ("fixscale", ours["cpu_seconds"], ours["spin_updates"], chi["value"] / size**3,
             chi["error"] / size**3)]
    merits = [seconds * (error / value)**2 for _, seconds, _, value, error in rows]
    for (program, seconds, updates, value, error), merit in zip(rows, merits):
        print(f"{program:8} {seconds:5.0f} CPU s  {1e9 * seconds / updates:5.1f} ns an update  "
              f"m^2 = {value:.5f} +- {error:.5f}  time x variance = {merit:.2g}")
    print(f"ratio {merits[0] / merits[1]:.0f}")


if __name__ == "__main__":
    main()

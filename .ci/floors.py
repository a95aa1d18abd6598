#!/usr/bin/env python3
"""Checks that each folder of a library includes only those on the floors below it."""

import re
import sys
from pathlib import Path

# From the bottom up. Folders on one floor do not include each other.
FLOORS = {
    "analysis": "schema accumulate diagnose reweight coupling laws fit",
    "models": "lattice hamiltonian lanes spins updates observables chain catalogue materials",
    "engine": "system store evaluate plan schedule mpi,import campaign study",
    "apps": "output report options commands cli python,package",
}


def faults_of(library: Path) -> list[str]:
    floor = {folder: height for height, folders in enumerate(FLOORS[library.name].split())
             for folder in folders.split(",")}
    floor["include"] = -1
    faults = []
    for file in sorted(library.glob("*/**/*.[ch]pp")):
        own = file.relative_to(library).parts[0]
        if own not in floor:
            faults.append(f"{file}: {own} is on no floor")
            continue
        for other in re.findall(r'#include "(\w+)/', file.read_text()):
            if other != own and floor.get(other, -2) >= floor[own]:
                faults.append(f"{file}: {other} is not below {own}")
    return faults


if __name__ == "__main__":
    sys.exit("\n".join(fault for name in FLOORS for fault in faults_of(Path(name))) or None)

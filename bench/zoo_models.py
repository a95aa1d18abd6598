"""Unlike models of known class, for `zoo.py`."""

import itertools
from dataclasses import dataclass, field

# nu and eta, each with its error. 2D: exact. Ising: arXiv:2411.15300. O(2): arXiv:2507.19265.
# O(3): arXiv:2005.04448. O(4): arXiv:2112.03783, and diluted: cond-mat/0611707, both second-hand.
TRUTH: dict[str, dict[str, tuple[float, float]]] = {
    "ising-2d": {"nu": (1, 0), "eta": (1 / 4, 0)},
    "potts3-2d": {"nu": (5 / 6, 0), "eta": (4 / 15, 0)},
    "ising-3d": {"nu": (0.62997097, 0), "eta": (0.03629761, 0)},
    "o2-3d": {"nu": (0.671718, 2.3e-5), "eta": (0.03816, 2e-5)},
    "o3-3d": {"nu": (0.71164, 1e-4), "eta": (0.03784, 5e-5)},
    "o4-3d": {"nu": (0.74817, 2e-4), "eta": (0.03624, 8e-5)},
    "random-ising-3d": {"nu": (0.683, 2e-3), "eta": (0.036, 1e-3)}}

Links = dict[tuple[int, ...], float]


@dataclass(frozen=True)
class Model:
    name: str
    universality: str
    options: str = ""  # Of `fixscale run`.
    cell: str = ""  # The text of a cell file.
    # Of an Ising model with open edges, which NumPy simulates at the given beta.
    open_links: Links = field(default_factory=dict)
    beta: float = 0


def cell(links: Links, layers: int = 1, between: float = 1) -> str:
    """A stack of layers, each of which has the links to the cells at the given offsets."""
    dim = len(next(iter(links)))
    origin = " ".join("0" * dim)
    lines = ["vector = " + " ".join(str(int(a == b)) for b in range(dim)) for a in range(dim)]
    lines += [f"site = S{n} {origin}" for n in range(layers)]
    lines += [f"link = S{n} S{n} {' '.join(map(str, offset))} J={coupling}"
              for n in range(layers) for offset, coupling in links.items()]
    lines += [f"link = S{n - 1} S{n} {origin} J={between}" for n in range(1, layers)]
    return "\n".join(lines) + "\n"


def shells(dim: int, couplings: dict[int, float]) -> Links:
    """The links of a hypercubic lattice, from their couplings by squared length."""
    return {offset: couplings[square]
            for offset in itertools.product(range(-3, 4), repeat=dim)
            if offset > (0,) * dim and (square := sum(x * x for x in offset)) in couplings}


def axes(*couplings: float) -> Links:
    return {tuple(int(a == b) for b in range(len(couplings))): coupling
            for a, coupling in enumerate(couplings)}


SQUARE = axes(1, 1)
POTTS = "--model potts --param q=3"

# The fit's constants were chosen with these in view.
DEVELOPMENT = [
    Model("bilayer", "ising-2d", cell=cell(SQUARE, 2)),
    Model("four-layers", "ising-2d", cell=cell(SQUARE, 4)),
    Model("strips", "ising-2d", cell=cell(axes(1, 0.1))),
    Model("12-neighbours", "ising-2d", cell=cell(shells(2, {1: 1, 2: 1, 4: 1}))),
    Model("kagome", "ising-2d", "--lattice kagome"),
    Model("soft-2d", "ising-2d", "--model phi4 --param N=1,lambda=0.3 --dim 2"),
    Model("blume-capel-2.1", "ising-2d", "--model blume-capel --param D=2.1 --dim 2"),
    Model("open-square", "ising-2d", open_links=SQUARE, beta=0.4406868),
    Model("potts-triangular", "potts3-2d", POTTS + " --lattice triangular"),
    Model("potts-bilayer", "potts3-2d", POTTS, cell(SQUARE, 2)),
    Model("cubic-j2", "ising-3d", cell=cell(shells(3, {1: 1, 2: 0.5}))),
    Model("layered", "ising-3d", cell=cell(axes(1, 1, 0.3))),
    Model("soft-3d", "ising-3d", "--model phi4 --param N=1,lambda=0.3 --dim 3"),
    Model("blume-capel-1.5", "ising-3d", "--model blume-capel --param D=1.5 --dim 3"),
    Model("xy-layered", "o2-3d", "--model xy", cell(axes(1, 1, 0.5))),
    Model("heisenberg-fcc", "o3-3d", "--model heisenberg --lattice fcc")]

# These are run only when the fit is frozen. If they lead to a change, they join the first list.
UNSEEN = [
    Model("trilayer", "ising-2d", cell=cell(SQUARE, 3, 0.5)),
    Model("skew-triangular", "ising-2d", cell=cell({(1, 0): 1, (0, 1): 0.4, (1, 1): 0.15})),
    Model("20-neighbours", "ising-2d", cell=cell(shells(2, {1: 1, 2: 0.7, 4: 0.4, 5: 0.3}))),
    Model("negative-diagonals", "ising-2d", cell=cell(shells(2, {1: 1, 2: -0.15}))),
    Model("soft-honeycomb", "ising-2d", "--model phi4 --param N=1,lambda=0.6 --lattice honeycomb"),
    Model("blume-capel-2.5", "ising-2d", "--model blume-capel --param D=2.5 --dim 2"),
    Model("clock-4", "ising-2d", "--model clock --param q=4 --lattice triangular"),
    Model("open-triangular", "ising-2d", open_links={**SQUARE, (1, 1): 1}, beta=0.2746531),
    Model("potts-diagonals", "potts3-2d", POTTS, cell(shells(2, {1: 1, 2: 1}))),
    Model("potts-strips", "potts3-2d", POTTS, cell(axes(1, 0.3))),
    Model("diamond", "ising-3d", "--lattice diamond"),
    Model("stacked-triangular", "ising-3d", cell=cell({**axes(1, 1, 1), (1, 1, 0): 1})),
    Model("xy-j2", "o2-3d", "--model xy", cell(shells(3, {1: 1, 2: 0.3}))),
    Model("soft-xy", "o2-3d", "--model phi4 --param N=2,lambda=0.7 --dim 3"),
    Model("heisenberg-chains", "o3-3d", "--model heisenberg", cell(axes(1, 0.4, 0.4))),
    Model("o4", "o4-3d", "--model on --param N=4 --dim 3"),
    Model("diluted-0.7", "random-ising-3d", "--model diluted-ising --param p=0.7 --dim 3")]

"""What `Study.query` answers."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._display import Tabular, format_estimate

Json = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Estimate:
    value: float
    error: float | None
    #: With samples=True: the value without each jackknife block.
    samples: NDArray[np.float64] | None = field(compare=False)

    def __repr__(self) -> str:
        return format_estimate(self.value, self.error)


@dataclass(frozen=True, repr=False)
class FixedEstimate(Estimate):
    """At the beta_f where the sum of lambda_[R] * R equals the target."""

    gain: float | None
    #: Whether the standard estimate is the more precise one.
    loss: bool
    beta_f: Estimate
    lambda_: dict[str, float]
    target: float


@dataclass(frozen=True, eq=False)
class Covariance:
    """Its names are such as "standard.chi", "fixed.chi" and "fixed.chi.beta_f"."""

    names: list[str]
    matrix: NDArray[np.float64]

    def __getitem__(self, pair: tuple[str, str]) -> float:
        return float(self.matrix[self.names.index(pair[0]), self.names.index(pair[1])])


def name_series(entry: Json) -> str:
    parameters = [f"{name}={value:g}" for name, value in entry["parameters"].items()]
    lattice = [entry[key] for key in ("lattice", "shape", "boundary") if key in entry]
    if entry.get("wave_vector", "auto") != "auto":
        lattice.append(f"q=({entry['wave_vector']})")
    return " ".join([entry["model"], *lattice, *parameters, f"{entry['dim']}D", entry["update"]])


class Point(Tabular):
    """One size at one beta. What the data cannot give is left out, and the warnings say why."""

    def __init__(self, entry: Json) -> None:
        #: All that `fixscale query --format json` gives.
        self.json = entry
        self.series = name_series(entry)
        #: A control parameter is among them; beta and T are then None.
        self.parameters: dict[str, float] = dict(entry["parameters"])
        if "control" in entry:
            self.parameters[entry["control"]] = entry["control_value"]
        self.L: int = entry["L"]
        self.beta: float | None = entry["beta"]
        self.T: float | None = entry["T"]
        self.measurements: int = entry["measurements"]
        self.tau_int: dict[str, float | None] = entry["tau_int"]
        self.warnings: list[str] = entry["warnings"]
        self.standard = {name: Estimate(*self._parts(f"standard.{name}", one))
                         for name, one in entry["standard"].items() if one}
        self.fixed = {name: FixedEstimate(
            *self._parts(f"fixed.{name}", one), one["gain"], one["loss"],
            Estimate(*self._parts(f"fixed.{name}.beta_f", one["beta_f"])), one["lambda"],
            one["target"]) for name, one in entry["fixed"].items() if one}
        #: With samples=True: of all estimates, and each block's share of the data.
        self.covariance: Covariance | None = None
        self.block_shares: NDArray[np.float64] | None = None
        if "covariance" in entry:
            self.covariance = Covariance(entry["covariance"]["names"],
                                         np.array(entry["covariance"]["matrix"]))
            self.block_shares = np.array(entry["jackknife"]["shares"])

    def _parts(self, path: str, one: Json) -> tuple[float, float | None, Any]:
        samples = self.json.get("jackknife", {}).get("samples", {}).get(path)
        return one["value"], one["error"], None if samples is None else np.array(samples)

    def _control(self) -> tuple[str, str]:
        return self.json.get("control", "beta"), f"{self.json.get('control_value', self.beta):.7g}"

    def _records(self) -> list[Json]:
        records = []
        for name in {**self.standard, **self.fixed}:
            standard, fixed = self.standard.get(name), self.fixed.get(name)
            records.append({
                **self.parameters, "series": self.series, "L": self.L, "beta": self.beta,
                "T": self.T, "at_beta": self.json.get("at_beta", self.beta), "quantity": name,
                "value": standard and standard.value, "error": standard and standard.error,
                "fixed_value": fixed and fixed.value, "fixed_error": fixed and fixed.error,
                "gain": fixed and fixed.gain, "beta_f": fixed and fixed.beta_f.value})
        return records

    def _cells(self) -> list[list[str]]:
        at_beta = self.json.get("at_beta")
        rows = [["series", "L", self._control()[0], "",
                 f"at beta = {at_beta}" if at_beta else "standard", "fixed coupling", "gain"]]
        place = [self.series, str(self.L), self._control()[1]]
        for name in {**self.standard, **self.fixed}:
            fixed = self.fixed.get(name)
            gain = f"{fixed.gain:.1f}{' loss' * fixed.loss}" if fixed and fixed.gain else ""
            rows.append([*place, name, str(self.standard.get(name, "-")), str(fixed or ""), gain])
            place = ["", "", ""]
        return rows

    def _notes(self) -> list[str]:
        return [f"L = {self.L}, {' = '.join(self._control())}: {text}" for text in self.warnings]


class Points(Tabular, list[Point]):
    """A list, in the order of series, size and beta."""

    def _records(self) -> list[Json]:
        return [record for point in self for record in point._records()]

    def _cells(self) -> list[list[str]]:
        tables = [point._cells() for point in self] or [[["no points"]]]
        return tables[0][:1] + [row for table in tables for row in table[1:]]

    def _notes(self) -> list[str]:
        return [note for point in self for note in point._notes()]


class Peak:
    """The maximum of one quantity at one size."""

    def __init__(self, entry: Json) -> None:
        self.series = name_series(entry)
        self.parameters: dict[str, float] = entry["parameters"]
        self.L: int = entry["L"]
        self.quantity: str = entry["quantity"]
        self.height, self.beta, self.T = (
            Estimate(entry[key]["value"], entry[key]["error"], None)
            for key in ("height", "beta", "T"))


class Peaks(Tabular, list[Peak]):
    """A list, in the order of series and size."""

    def _records(self) -> list[Json]:
        return [{**peak.parameters, "series": peak.series, "L": peak.L, "quantity": peak.quantity,
                 "height": peak.height.value, "height_error": peak.height.error,
                 "T": peak.T.value, "T_error": peak.T.error} for peak in self]

    def _cells(self) -> list[list[str]]:
        return [["series", "L", "peak of", "height", "T"]] + [
            [peak.series, str(peak.L), peak.quantity, str(peak.height), str(peak.T)]
            for peak in self]

    def _notes(self) -> list[str]:
        return []


def read_points(texts: Iterable[str]) -> Points:
    return Points(Point(json.loads(text)) for text in texts)

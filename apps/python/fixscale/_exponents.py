"""What `Study.fit` answers."""

from dataclasses import asdict, dataclass

from ._display import Tabular, format_estimate
from ._points import Json, name_series


@dataclass(frozen=True, repr=False)
class Fitted:
    value: float
    #: The next two, added in quadrature.
    error: float
    statistical: float
    systematic: float

    def __repr__(self) -> str:
        return format_estimate(self.value, self.error)


def _fitted(entry: Json | None) -> Fitted | None:
    if entry is None:
        return None
    return Fitted(entry["value"], entry["error"], entry["statistical"], entry["systematic"])


class Exponents(Tabular):
    """The fit of one series, or of a class. What the data cannot give is None."""

    def __init__(self, entry: Json) -> None:
        #: All that `fixscale fit --format json` gives.
        self.json = entry
        joint = "series" in entry
        self.title: str = f"class {entry['class']}" if joint else name_series(entry)
        self.parameters: dict[str, float] = entry.get("parameters", {})
        #: continuous, first-order, kosterlitz-thouless, none or undecided.
        self.transition: str = entry["transition"]
        self.nu = _fitted(entry["nu"])
        self.eta = _fitted(entry["eta"])
        self.gamma = _fitted(entry["gamma"])
        self.beta = _fitted(entry["beta"])
        self.alpha = _fitted(entry["alpha"])
        #: For each exponent and beta_c, the named parts of its error.
        self.budget: dict[str, dict[str, float]] = entry["budget"]
        self.omega = _fitted(entry["omega" if joint else "fitted_omega"])
        #: Of a single series; a joint fit has them in json["series"].
        self.beta_c = _fitted(entry.get("beta_c"))
        self.T_c = _fitted(entry.get("T_c"))
        #: Of a first-order transition. The specific heat peaks at beta_c + shift / V.
        self.latent_heat = _fitted(entry["latent_heat"])
        self.shift = _fitted(entry["shift"])
        #: Of a clock in two dimensions: the colder transition.
        self.second_T_c = _fitted(entry["second_T_c"])
        #: The name of what is varied, and its critical value.
        self.control: str | None = entry.get("control")
        self.critical = _fitted(entry.get("critical"))
        #: For each observable, its power of L at the critical point.
        self.powers = {name: _fitted(one) for name, one in entry["powers"].items()}
        self.couplings = {name: _fitted(one) for name, one in entry["couplings"].items()}
        self.warnings: list[str] = entry["warnings"]

    def _results(self) -> dict[str, Fitted]:
        results = {name: getattr(self, name) for name in (
            "nu", "eta", "omega", "beta_c", "T_c", "second_T_c", "latent_heat", "shift")}
        results[f"{self.control}_c"] = self.critical
        results.update({f"power of {name}": one for name, one in self.powers.items()
                        if name != "chi"})
        results.update({f"{name}*": one for name, one in self.couplings.items()})
        return {name: one for name, one in results.items() if one}

    def _records(self) -> list[Json]:
        return [{**self.parameters, "series": self.title, "transition": self.transition,
                 "quantity": name, **asdict(one)} for name, one in self._results().items()]

    def _cells(self) -> list[list[str]]:
        return [["series", "", "value", "statistical", "systematic"]] + [
            ["" if index else self.title, name, str(one), f"{one.statistical:.2g}",
             f"{one.systematic:.2g}"] for index, (name, one) in enumerate(self._results().items())]

    def _notes(self) -> list[str]:
        return self.warnings


class Fit(Tabular):
    """Each series on its own, and each class that has several."""

    def __init__(self, answer: Json) -> None:
        self.series = [Exponents(entry) for entry in answer["series"]]
        self.joint = [Exponents(entry) for entry in answer["joint"]]

    def _records(self) -> list[Json]:
        return [record for fit in self.series + self.joint for record in fit._records()]

    def _cells(self) -> list[list[str]]:
        tables = [fit._cells() for fit in self.series + self.joint]
        return tables[0][:1] + [row for table in tables for row in table[1:]]

    def _notes(self) -> list[str]:
        return list(
            dict.fromkeys(text for fit in self.series + self.joint for text in fit.warnings)
        )

"""A study's folder, and a recorder for your own loop."""

import json
import os
import threading
from pathlib import Path
from typing import Any

from . import _core
from ._arguments import columns_of, words_of
from ._calls import Progress, call
from ._exponents import Fit
from ._points import Json, Peak, Peaks, Points, read_points

PathLike = str | os.PathLike[str]


def describe(hamiltonian: PathLike, **options: Any) -> Json:
    """What `fixscale describe FILE --format json` gives."""
    words = words_of(options)
    answer: Json = json.loads(
        call(lambda hold: _core.describe(os.fsencode(hamiltonian), words, hold)))
    return answer


class Study:
    """A study's folder, which the `fixscale` command can use too.

    The methods take the options of the commands of the same names, with _ for -, as numbers,
    texts, lists and dicts; `fixscale run --help` lists them. They raise InputError before anything
    is changed, and StoreError if files fail.
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r})"

    def run(self, *, progress: Progress = None, **options: Any) -> bool:
        """Starts, resumes or extends the study, and tells whether it has reached its goal.

            study.run(model="blume-capel", dim=3, time="10m")
            study.run(dim=2, sizes=[8, 16], temperature=[2.2, 2.3], measurements=1e6)
            study.run(model="blume-capel", dim=2, param={"Delta": [0, 1, 1.5]}, time="1m")
            study.run(hamiltonian="exchange.out", precision={"T_c": "0.3%"})

        `progress` is True, False, or a function of each report. By default it is shown on a
        terminal and in a notebook. Ctrl-C checkpoints, and `run()` then goes on.
        """
        return call(lambda hold: _core.run(bytes(self.folder), words_of(options), hold), progress)

    def ingest(self, data: Any, *, progress: Progress = None, **options: Any) -> int:
        """Adds your own data, and returns the number of rows that are stored.

            study.ingest("runs/L{L}/T{T}_*.dat", dim=2)
            study.ingest({"E": energies, "M": magnetizations}, dim=2, size=16, beta=0.44)

        `data` is a path or a pattern, a list of those, a dict of arrays, a data frame, or an array
        with one row for each measurement. Arrays are read in place.
        """
        paths = data if isinstance(data, (list, tuple)) else [data]
        if all(isinstance(path, (str, os.PathLike)) for path in paths):
            files, arrays = [os.fsencode(path) for path in paths], []
        else:
            files, arrays = [], columns_of(data)
        words = words_of(options)
        return call(lambda hold: _core.ingest(bytes(self.folder), files, arrays, words, hold),
                    progress)

    def query(self, *, samples: bool = False, **options: Any) -> Points:
        """Evaluates the points. `samples` adds jackknife samples and covariance matrices."""
        words = words_of(options)
        return read_points(call(lambda hold: _core.query(bytes(self.folder), words, samples, hold)))

    def peaks(self, **options: Any) -> Peaks:
        """The maxima of the specific heat and the connected susceptibility of each size."""
        words = words_of(options)
        answer = call(lambda hold: _core.peaks(bytes(self.folder), words, hold))
        return Peaks(Peak(entry) for entry in json.loads(answer) if entry["height"])

    def fit(self, **options: Any) -> Fit:
        """Fits nu, eta and beta_c. The option --class is `class_`."""
        words = words_of(options)
        return Fit(json.loads(call(lambda hold: _core.fit(bytes(self.folder), words, hold))))

    def report(self, output: PathLike = "report.html", **options: Any) -> Path:
        """Writes one HTML file with tables, plots and fits."""
        words = words_of(options)
        call(lambda hold: _core.report(bytes(self.folder), os.fsencode(output), words, hold))
        return Path(output)

    def status(self) -> Json:
        """What `fixscale status --format json` gives."""
        answer: Json = json.loads(_core.status(bytes(self.folder)))
        return answer


class Recorder:
    """Takes the measurements of your own loop, in constant memory.

        recorder = Recorder(dim=2, size=16, temperature=2.27)
        recorder.add(E=energies, M=magnetizations)
        recorder.save(study)

    It takes the options of `Study.ingest`. With `replicas=N`, a batch has one entry for each
    replica, or the shape (time, N).
    """

    def __init__(self, **options: Any) -> None:
        self._core = _core.Recorder(words_of(options))
        self._lock = threading.Lock()

    def add(self, batch: Any = None, /, **columns: Any) -> None:
        """One or many successive measurements, with the same columns each time."""
        if batch is not None and columns:
            raise _core.InputError("give a table or named columns, not both")
        with self._lock:
            self._core.add(columns_of(columns if batch is None else batch))

    def results(self, *, samples: bool = False, **options: Any) -> Points:
        """Of the measurements so far, with the options of `Study.query`."""
        with self._lock:
            words = words_of(options)
            return read_points(call(lambda hold: self._core.results(words, samples, hold)))

    def save(self, study: Study | PathLike, *, trust: bool = False) -> None:
        """Adds the data to a study, in place of what it has saved there before.

        Data that look misread raise InputError and stay in the recorder; `trust` saves them.
        """
        folder = (study if isinstance(study, Study) else Study(study)).folder
        with self._lock:
            call(lambda hold: self._core.save(bytes(folder), trust, hold))

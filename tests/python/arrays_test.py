"""Files of NumPy and HDF5 give the numbers of the same table as text, or are refused."""

import json
import unittest
import zipfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from harness import PLACE, CommandTest, series

E, M, _ = series(19000)
TABLE = np.column_stack([E, M])
RECORDS = np.rec.fromarrays([np.full(len(E), "ab"), E.astype("i2"), M], names="note,E,M")


def save_hdf5(path: str, datasets: dict[str, Any], **options: Any) -> None:
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file.create_dataset(name, data=values, **(options if np.ndim(values) else {}))


class Arrays(CommandTest):
    def test_read_alike_in_every_form(self) -> None:
        np.savetxt("text", TABLE, header="E M")
        self.call(f"ingest s text {PLACE}")
        expected = self.points("s")[0]["standard"]
        plain = [TABLE, TABLE.astype(">f4"), TABLE.astype("i1"), np.asfortranarray(TABLE), TABLE.T,
                 TABLE.T.copy(), E + 1j * M]
        for k, array in enumerate(plain):
            np.save(f"{k}.npy", array)
        np.save("records.npy", RECORDS)
        np.savez("plain.npz", E=E, M=M, L=8, other=np.zeros((3, 3, 3)), notes=np.array([{}]))
        np.savez_compressed("vector.npz", energy=E, M=np.column_stack([0 * M, M]))
        np.savez_compressed("wide.npz", TABLE.T.copy())
        save_hdf5(
            "plain.h5", {"run/E": E.astype(">i4"), "run/M": M, "betas": [1, 2]}, compression="gzip"
        )
        save_hdf5("records.h5", {"table": np.rec.fromarrays([E, M], names="E,M")})
        save_hdf5("wide.h5", {"series": TABLE.T})
        vector = np.zeros(len(E), [("E", "f8"), ("M", "f8", 2), ("spins", "i1", (2, 2)),
                                   ("inner", [("x", "f4")]), ("long", "f4", 100)])
        vector["E"], vector["M"][:, 1] = E, M
        np.save("members.npy", vector)
        save_hdf5("members.h5", {"table": vector})
        with h5py.File("block.h5", "w", userblock_size=2048) as file:
            file["E"], file["M"] = E, M
            file.create_dataset("spins", data=np.ones((9, 9)), compression="lzf")
        lines = [f"{k}.npy --columns E,M" for k in range(len(plain))] + [
            "records.npy", "plain.npz", "vector.npz", "wide.npz --columns E,M", "plain.h5",
            "plain.h5/run", "records.h5", "wide.h5 --energy series_1 --magnetization 2",
            "members.npy", "members.h5", "block.h5"]
        for k, line in enumerate(lines):
            self.call(f"ingest s{k} {line} {PLACE}")
            self.assertEqual(self.points(f"s{k}")[0]["standard"], expected, line)

    def test_groups_and_attributes_tell_the_points(self) -> None:
        with h5py.File("all.h5", "w") as file:
            file.attrs["dim"] = 2
            for k, (size, temperature) in enumerate([(8, 2.2), (8, 2.3), (10, 2.2)]):
                group = file.create_group(f"L{size}/run{k}")
                group.attrs["T"] = np.float32(temperature)
                group["E"], group["M"] = E[k::3][:500], M[k::3][:500]
        self.call("ingest s all.h5/L{L}/*")
        self.assertEqual(self.places("s"), [(8, 2.3, 500), (8, 2.2, 500), (10, 2.2, 500)])
        self.assertIn("L8/run0/E", self.said("ingest t all.h5", 2))

    def test_a_number_holds_only_within_its_group(self) -> None:
        save_hdf5("a.h5", {"cold/E": E, "cold/M": M, "cold/T": 2.2, "hot/E": M, "hot/T": 2.4,
                           "warmup/T": 5, "parameters/L": 8})
        self.call("ingest s a.h5 --dim 2 --energy cold/E")
        self.assertEqual(self.places("s"), [(8, 2.2, len(E))])
        save_hdf5("b.h5", {"E": E, "M": M, "warmup/T": 5})
        self.assertIn("is missing", self.said("ingest t b.h5 --dim 2 --size 8", 2))

    def test_bins_of_alps_may_be_sums_or_means(self) -> None:
        for length in 1, 100:
            with h5py.File(f"{length}.h5", "w") as file:
                for name, values in {"Energy": E, "M^2": M**2, "M^4": M**4}.items():
                    file[f"results/{name}/mean/value"] = values.mean()
                    path = f"results/{name}/timeseries/data"
                    file[path] = length * values.reshape(-1, 100).mean(axis=1)
                    file[path].attrs["binsize"] = 100
            self.call(f"ingest s{length} {length}.h5 {PLACE}")
            self.assert_values(f"s{length}", chi=f"{np.mean(M**2) / 64:.7f}")

    def test_a_needed_dataset_that_cannot_be_read_is_named(self) -> None:
        with h5py.File("a.h5", "w") as file:
            file["M"] = M
            file.create_dataset("E", data=E, compression="lzf")
            file.flush()
            self.assertIn("is writing it", self.said(f"ingest s a.h5 {PLACE}", 2))
        self.assertIn("E is compressed by a filter", self.said(f"ingest s a.h5 {PLACE}", 2))
        self.call(f"ingest s a.h5 {PLACE} --ignore E")

    def test_carlo_jl_gives_bins_and_its_parameters(self) -> None:
        Path("task0001").mkdir()
        Path("task0001/results.json").write_text(
            json.dumps({"parameters": {"Lx": 8, "T": 2.27, "x": [1]},
                        "results": {"F": {"mean": 1, "error": np.nan}}})
        )
        m = M / 64
        datasets: dict[str, Any] = {"version/carlo_version": "0.2.6"}
        for name, values in dict(Energy=E / 64, Magnetization=m, AbsMagnetization=abs(m),
                                 Magnetization2=m**2, Magnetization4=m**4).items():
            datasets[f"observables/{name}/samples"] = values.reshape(-1, 100).mean(axis=1)
            datasets[f"observables/{name}/bin_length"] = 100
        save_hdf5("task0001/run0001.meas.h5", datasets, chunks=(1000,), maxshape=(None,))
        save_hdf5("task0001/run0002.meas.h5", {"version/carlo_version": "0.2.6"})
        self.assertIn("run0002", self.said("ingest s task*/run*.meas.h5 --dim 2 --per-site"))
        self.assertEqual(self.places("s"), [(8, 2.27, 190)])
        self.assert_values("s", U4=f"{np.mean(m**4) / np.mean(m**2)**2:.9f}")

    def test_damaged_and_oversized_ones_are_refused(self) -> None:
        np.save("whole.npy", TABLE)
        np.savez("whole.npz", E=E, M=M)
        save_hdf5("whole.h5", {"E": E, "M": M}, fletcher32=True)
        for kind in "npy", "npz", "h5":
            whole = Path(f"whole.{kind}").read_bytes()
            Path(f"cut.{kind}").write_bytes(whole[:-1000])
            Path(f"changed.{kind}").write_bytes(whole[:50000] + b"\1" + whole[50001:])
        np.savez("rows.npz", np.array([E, M, M]))
        whole = Path("rows.npz").read_bytes()
        Path("rows.npz").write_bytes(whole[:1000] + b"\1" + whole[1001:])
        self.assertIn("is damaged", self.said(f"ingest s rows.npz {PLACE} --columns E,M,x", 2))
        Path("deep.json").write_text("[" * 10**6)
        huge = (
            Path("whole.npy")
            .read_bytes()
            .replace(b"(19000, 2), }" + b" " * 10, b"(200000000000000, 2), }")
        )
        Path("huge.npy").write_bytes(huge)
        Path("twice.npy").write_bytes(2 * Path("whole.npy").read_bytes())
        with h5py.File("huge.h5", "w") as file:
            for name in "EM":
                file.create_dataset(name, (10**14,), "f8", chunks=(100,))[:100] = 1
        with zipfile.ZipFile("sheet.xlsx", "w") as archive:
            archive.writestr("sheet.xml", "")
        np.save("cube.npy", np.zeros((2, 3, 4)))
        np.save("objects.npy", np.array([{}, {}]))
        np.savez("uneven.npz", E=E, M=M[:-1])
        np.savez("nan.npz", E=np.append(E, np.nan), M=np.append(M, 0))
        for name, message in {
            "cut.npy": "cut off",
            "cut.npz": "cut off",
            "cut.h5": "cut off",
            "changed.npz": "E.npy is damaged",
            "changed.h5": "is damaged",
            "huge.npy": "should have 3200000000000000 bytes",
            "huge.h5": "only partly written",
            "twice.npy": "appended",
            "sheet.xlsx": "as CSV",
            "deep.json": "nested more than",
            "cube.npy": "more than 2 dimensions",
            "objects.npy": "pickled",
            "uneven.npz": "M has 18999",
            "nan.npz": "row 19001, column 1: nan",
        }.items():
            said = self.said(f"ingest s {name} {PLACE}", 2)
            self.assertIn(message, said)
            self.assertIn(name, said)
        self.assertFalse(Path("s").exists())


if __name__ == "__main__":
    unittest.main()

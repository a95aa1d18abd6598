"""How `ingest` finds the points of rows, and what it makes of bins and summaries."""

import json
import unittest
from pathlib import Path
from typing import Any

import numpy as np

from harness import DATA, PLACE, CommandTest, save, series

E, M, F = series(8000)


def part(k: int, rows: int = 200) -> tuple[Any, Any]:
    return E[k * rows:(k + 1) * rows], M[k * rows:(k + 1) * rows]


class Points(CommandTest):
    def test_come_from_the_path(self) -> None:
        for k, name in enumerate(["D-0.5/L8_T2p25_a", "D-0.5/L8_T2p25_b", "D1/L010_T2.5_a"]):
            save(f"runs/{name}.dat", "E M", *part(k))
        self.call("ingest s runs/D{D}/L{L}_T{T}_*.dat --dim 2")
        self.assertEqual(self.places("s"), [(8, 2.25, 400), (10, 2.5, 200)])
        self.assertEqual([one["parameters"] for one in self.points("s")], [{"D": -0.5}, {"D": 1}])
        self.assertIn("L = 8, T = 2.25:", self.call("query s --in T --temperature 2:2.3").stdout)
        self.assertIn("nothing fits 'X{L}'", self.said("ingest t runs/X{L} --dim 2", 2))
        self.assertIn("a placeholder is", self.said("ingest t runs/{L --dim 2", 2))

    def test_take_the_most_exact_of_values_that_agree(self) -> None:
        save("T2.27.dat", "L = 8\ninverse temperature = 0.4406868\nE M", *part(0))
        self.call("ingest s T{T}.dat --dim 2")
        self.assertEqual(self.points("s")[0]["beta"], 0.4406868)
        Path("T2.27.dat").rename("T2.3.dat")
        self.assertRegex(
            self.said("ingest t T{T}.dat --dim 2", 2), "path has T = 2.3, but the header"
        )
        self.assertIn("--dim is missing", self.said("ingest t T2.3.dat", 2))

    def test_are_not_pooled_in_silence_over_an_unnamed_parameter(self) -> None:
        save("column", "E M h", E[:400], M[:400], np.repeat([0, 0.1], 200))
        Path("sections").write_text(
            "".join(
                f"h = {k / 10}\n# E M\n" + "".join(f"{e} {m}\n" for e, m in zip(*part(k)))
                for k in (0, 1)
            )
        )
        for file in "column", "sections":
            self.assertRegex(
                self.said(f"ingest a{file} {file} {PLACE}", 2), "changes between.*--param"
            )
            self.assertNotIn("warning", self.said(f"ingest b{file} {file} {PLACE} --ignore h"))
            self.assertNotIn("warning", self.said(f"ingest c{file} {file} {PLACE} --param h"))
            self.assertEqual([one["measurements"] for one in self.points("c" + file)], [200, 200])

    def test_join_files_only_if_they_correspond(self) -> None:
        for k, size in enumerate([8, 10]):
            save(f"E_L{size}.txt", "", part(k)[0])
            save(f"M_L{size}.txt", "", part(k)[1])
        line = "E_L{L}.txt M_L{L}.txt --join --dim 2 --temperature 2"
        self.call(f"ingest s {line}")
        self.assertAlmostEqual(
            self.points("s")[1]["standard"]["chi"]["value"], np.mean(part(1)[1] ** 2) / 100
        )
        save("M_L8.txt", "", M[:199])
        self.assertIn("M_L8.txt ends after 199 rows", self.said(f"ingest t {line}", 2))
        Path("M_L8.txt").rename("M_L9.txt")
        self.assertIn("does not correspond", self.said(f"ingest t {line}", 2))

    def test_replace_only_the_same_data_or_file(self) -> None:
        save("a/run", "E M", *part(0))
        save("b/run", "E M", *part(1))
        self.call(f"ingest s a/run b/run {PLACE} --energy none")
        self.assertIn("read them alike", self.said(f"ingest s a/run {PLACE} --replace", 2))
        self.call(f"ingest s */run {PLACE} --replace")
        save("a/run", "E M", *part(1, 500))
        self.assertIn("1 earlier import", self.said(f"ingest s b/../a/run {PLACE} --replace"))
        self.assertEqual(self.places("s"), [(8, 1 / 0.44, 700)])
        save("a/run", "E M", *part(9))
        self.assertNotIn(
            "earlier", self.said("ingest s a/run --dim 2 --size 8 --temperature 2 --replace")
        )
        self.assertEqual(self.places("s"), [(8, 1 / 0.44, 700), (8, 2, 200)])

    def test_a_padded_number_fits_and_other_near_misses_are_named(self) -> None:
        for k, name in enumerate(["L= 8.dat", "L=10.dat", "L=12 (copy).dat"]):
            save(name, "E M", *part(k))
        self.assertIn("L=12 (copy).dat", self.said("ingest s L={L}.dat --dim 2 --temperature 2"))
        self.assertEqual(self.places("s"), [(8, 2, 200), (10, 2, 200)])

    def test_a_job_that_died_early_stops_no_others(self) -> None:
        save("run0", "E M", *part(0))
        save("run1", "E M", *part(1, 5))
        Path("run2").write_text("E M\n")
        Path("run3").touch()
        said = self.said(f"ingest s run? {PLACE} --skip 10")
        self.assertRegex(said, "(?s)run1.*leaves none.*run2 has no rows.*run3 has no rows")
        self.assertEqual(self.points("s")[0]["measurements"], 190)

    def test_files_that_differ_in_a_parameter_are_not_pooled(self) -> None:
        for k in 0, 1:
            save(f"run{k}", f"h = {k}, seed = {k}\nE M", *part(k))
        self.assertIn("--param h", self.said(f"ingest s run? {PLACE}", 2))
        self.call(f"ingest s run? {PLACE} --param h")
        self.assertEqual([one["parameters"] for one in self.points("s")], [{"h": 0}, {"h": 1}])

    def test_another_number_of_sites_must_be_declared(self) -> None:
        for k, line in enumerate(["lattice size = 8 x 16", "L = (8, 16)", "Lx = 8, Ly = 16",
                                  "L = 8, N = 128", "L: 8 sites: 128"]):
            save("run", f"{line}\ne m", E / 64, M / 64)
            command = f"ingest s{k} run --dim 2 --beta 0.44 --per-site"
            self.assertIn("--volume '2*L^2'", self.said(command, 2))
            self.call(f"{command} --volume 2*L^2")
            self.assert_values(f"s{k}", energy=f"{E.mean() / 64:.6f}",
                               chi=f"{128 * np.mean((M / 64)**2):.5f}")

    def test_an_energy_in_other_units_is_not_fitted(self) -> None:
        # The mean of a Gaussian energy falls with beta at the rate of its variance.
        random = np.random.default_rng(1)
        for beta in 0.40, 0.42, 0.44:
            energy = random.normal(-90 - 100 * (beta - 0.4), 10, 40000)
            save(f"b{beta}", "E M", energy, random.normal(0, 12, 40000))
        for study, option in ("s", ""), ("t", "--energy 0.8*E"):
            self.call(f"ingest {study} b{{beta}} --dim 2 --size 8 {option}")
        for command in "fit", "query":
            self.assertNotIn("as fast as", self.said(f"{command} s"))
            self.assertRegex(self.said(f"{command} t"), r"1\.2\d* times as fast as its variance")

    def test_run_takes_temperatures(self) -> None:
        self.call("run s --dim 2 --sizes 4 --temperature 2:3:3 --measurements 1e4")
        self.assertEqual([one["T"] for one in self.points("s")], [3, 2.5, 2])
        self.assertEqual(self.points("s --temperature 2 --at-temperature 2.5")[0]["at_beta"], 0.4)
        self.assertIn("not both", self.said("run s --temperature 2 --beta 0.4", 2))


class Columns(CommandTest):
    def test_components_give_the_numbers_of_their_length(self) -> None:
        angle = np.arange(len(E))
        save("plain", "E M F", E, M, F)
        save("vector", "E Mx My re im", E, M * np.cos(angle), M * np.sin(angle),
             np.sqrt(F) * np.cos(angle), np.sqrt(F) * np.sin(angle))
        self.call(f"ingest s plain {PLACE}")
        self.call(f"ingest t vector {PLACE} --mode re,im")
        for name, estimate in self.points("s")[0]["standard"].items():
            self.assertAlmostEqual(
                self.points("t")[0]["standard"][name]["value"], estimate["value"], 7
            )

    def test_a_loss_is_called_one(self) -> None:
        save("run", "E M F", E, M, F)
        self.assertIn("Fourier mode", self.said(f"ingest s run {PLACE} --mode none"))
        asked = "s --fix U4 --define x=U4-m2/m2+dU4*0+beta*100"
        fixed = self.points(asked)[0]["fixed"]
        self.assertEqual({name: one["loss"] for name, one in fixed.items() if name in ("x", "chi")},
                         {"x": True, "chi": False})
        self.assertRegex(self.call(f"query {asked}").stdout, r"\n +x .* loss")

    def test_an_array_that_was_never_filled_is_named(self) -> None:
        save("run", "E M", np.append(E, np.zeros(50)), np.append(M, np.zeros(50)))
        self.assertIn("last 50 rows are zeros", self.said(f"ingest s run {PLACE}", 2))

    def test_healthy_series_get_no_warning(self) -> None:
        for k in range(40):
            save(f"run{k}", "E M", *part(k))
        self.assertNotIn("warning", self.said(f"ingest s run* {PLACE}"))


class Means(CommandTest):
    def test_bins_give_the_jackknife_of_their_moments(self) -> None:
        e, e2, m2, m4 = (np.mean(x.reshape(40, -1), axis=1) for x in (E, E**2, M**2, M**4))
        save(
            "bins",
            "Energy Energy^2 Magnetization^2 Magnetization^4",
            e / 64,
            e2 / 64**2,
            m2 / 64**2,
            m4 / 64**4,
        )
        self.call(f"ingest s bins {PLACE} --per-site")
        point = self.points("s")[0]
        samples = 39 * (m4.sum() - m4) / (m2.sum() - m2)**2
        self.assertAlmostEqual(point["standard"]["U4"]["error"], np.sqrt(39 * np.var(samples)), 8)
        self.assertAlmostEqual(
            point["standard"]["specific_heat"]["value"], 0.44**2 * np.var(E) / 64, 8
        )
        self.assertEqual((point["rows"], point["warnings"]), ("bins", []))

    def test_one_outlying_bin_is_named(self) -> None:
        bins = np.array([np.mean(x.reshape(40, -1), axis=1) for x in (E, M**2, M**4)])
        bins[:, 6] /= 2
        save("bins", "step E m2 m4", np.arange(1, 41) * 200, *bins)
        self.assertIn("the bin at step 1400", self.said(f"ingest s bins {PLACE}"))

    def test_single_measurements_with_rounded_moments_are_no_bins(self) -> None:
        m = M / 64
        save("run", "e m m2 m4", E / 64, m, np.round(m**2, 4), np.round(m**4, 4))
        self.call(f"ingest s run {PLACE} --per-site")
        self.assertEqual(self.points("s")[0]["rows"], "measurements")

    def test_bins_without_moments_are_suspected_and_give_no_chi(self) -> None:
        save("bins", "E |M|", E.reshape(-1, 100).mean(axis=1), abs(M).reshape(-1, 100).mean(axis=1))
        self.assertIn("--rows bins", self.said(f"ingest s bins {PLACE}", 2))
        self.assertIn("--moments", self.said(f"ingest s bins {PLACE} --rows bins"))
        self.assertEqual({"chi", "U4"} & set(self.points("s")[0]["standard"]), set())

    def test_a_summary_keeps_its_errors_and_carries_them_through_formulas(self) -> None:
        save("table", "L T U dU chi chi_err", [8, 8, 16], [2, 3, 2], 0.6, 0.003, [5, 6, 7], 0.04)
        self.call("ingest s table --dim 2 --coupling U4=3*(1-U) --observable chi=chi*V")
        standard = self.points("s")[2]["standard"]
        for name, expected in (
            ("U", (0.6, 0.003)),
            ("U4", (1.2, 0.009)),
            ("chi", (7 * 256, 0.04 * 256)),
        ):
            np.testing.assert_allclose([standard[name]["value"], standard[name]["error"]], expected)
        self.assertEqual(self.places("s"), [(8, 3, 1), (8, 2, 1), (16, 2, 1)])
        save("twice", "L T U dU", 8, [2, 3, 2], [0.6, 0.5, 0.4], 0.003)
        self.assertIn("two rows for L = 8", self.said("ingest t twice --dim 2 --rows summary", 2))

    def test_the_stored_study_of_means_opens(self) -> None:
        stored = json.loads((DATA / "format-1-means.json").read_text())["points"]
        points = self.points(str(DATA / "format-1-means"))
        self.assertEqual([one["rows"] for one in points], ["bins", "summary", "summary"])
        for point, before in zip(points, stored):
            for name, estimate in before["standard"].items():
                np.testing.assert_allclose(
                    list(point["standard"][name].values()), list(estimate.values())
                )


if __name__ == "__main__":
    unittest.main()

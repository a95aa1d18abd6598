"""Tables of results in any layout give the same tidy table, and reach their critical point."""

import json
import unittest
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from harness import DATA, CommandTest, save

# A made-up transition at T = 2, with nu = 1 and eta = 1/4.
L = np.array([8, 12, 16, 24, 32])[:, None]
T = np.round(np.linspace(1.88, 2.12, 25), 2)
X = (2 - T) * L / 2
NOISE = np.random.default_rng(1).normal(size=(3, *X.shape))
U = np.round(0.5 + 0.3 * np.tanh(X + 0.3) + 0.002 * NOISE[0], 4)
CURVE = np.exp(np.tanh(X + 0.3) + 0.2 * X)
M = L**-0.125 * CURVE * (1 + 0.002 * NOISE[1])
CHI = L**1.75 * CURVE**2 * (1 + 0.002 * NOISE[2])
ROWS = [(size, t, u) for size, us in zip(L.ravel(), U) for t, u in zip(T, us)]
KNOWN = "--class ising-2d --boundary periodic"


def write(path: str, header: str, row: str) -> None:
    Path(path).write_text(header + "".join("\n" + row.format(*cells) for cells in ROWS))


class Layouts(CommandTest):
    def tidy(self, study: str) -> Any:
        return [(point["L"], point["T"], name.upper(), round(one["value"], 9),
                 round(one["error"], 9))
                for point in self.points(study) for name, one in point["standard"].items()]

    def test_read_alike(self) -> None:
        forms = [("L T U4 U4_err", "{} {} {} 0.002"), ("l,t,u4,U4_ERR", "{},{},{},2e-3"),
                 ("L T e_U4 U4", "{} {} 0.002 {}"), ("L T U4_avg U4_err", "{} {} {} 0.002"),
                 ("L;T;U4;ΔU4", "{};{};{};0.002"), ("L T U4 err(U4)", "{} {} {} 0.002"),
                 ("L T U4", "{} {} {:.4f}(20)"), ("L T U4", "{} {} {} +- 0.002"),
                 ("L,T,U4", "{},{},{} ± 0.002"), ("L T U4 note", "{} {} {:.4f}(0.002)e0 a")]
        lines = []
        for k, form in enumerate(forms):
            write(f"{k}.txt", *form)
            lines.append(f"{k}.txt")
        write("counts", "", "{} 7 {} {} 250000")
        wide = np.column_stack([T, *(column for u in U for column in (u, np.full(len(T), 0.002)))])
        for name, form in ("U4.csv", "L={0},L={0}_error"), ("wide.csv", "U4_L{0},U4_err_L{0}"):
            np.savetxt(name, wide, "%g", ",", comments="",
                       header="T," + ",".join(form.format(size) for size in L.ravel()))
        errors = np.full(U.shape, 0.002)
        np.savez("grid.npz", L=L.ravel(), T=T, U4=U, U4_err=errors)
        with h5py.File("grid.h5", "w") as file:
            file["Ls"], file["Ts"], file["U4"], file["U4_err"] = L.ravel(), T, U.T, errors.T
        Path("results.json").write_text(json.dumps([
            {"parameters": {"Lx": int(size), "Ly": int(size), "T": t, "sweeps": 100},
             "results": {"U4": {"mean": [u], "error": [0.002], "autocorr_time": np.nan},
                         "G": {"mean": [1, 2], "error": [1, 1]}}} for size, t, u in ROWS]))
        lines += ["counts --columns L=1,T=3,U4=4 --error U4=1/sqrt(c5)", "U4.csv", "wide.csv",
                  "grid.npz", "grid.h5", "results.json"]
        expected = sorted((size, t, "U4", u, 0.002) for size, t, u in ROWS)
        for k, line in enumerate(lines):
            self.call(f"ingest s{k} {line} --dim 2")
            self.assertEqual(sorted(self.tidy(f"s{k}")), expected, line)

    def test_names_keep_their_case_and_spell_greek(self) -> None:
        Path("t").write_text("L,T,M,M_err,m,m_err,ξ,ξ_err,ρ,ρ_err,x\n8,2,50,6,0.7,0.1,5,2,3,1,4\n")
        self.assertIn("not used: x", self.said("ingest s t --dim 2"))
        errors = {name: round(one["error"], 9)
                  for name, one in self.points("s")[0]["standard"].items()}
        self.assertEqual(errors, {"M": 6, "m": 0.1, "xi": 2, "rho": 1})

    def test_a_gap_leaves_out_one_value_with_a_word(self) -> None:
        Path("t").write_text("L,T,U4,U4_err,m,m_err\n8,2,1.5,0.1,,\n8,3,nan,nan,0.5,0.1\n")
        self.assertRegex(self.said("ingest s t --dim 2"), "(?s)U4 is left out at 1.*m is left out")
        self.assertEqual(self.tidy("s"), [(8, 3, "M", 0.5, 0.1), (8, 2, "U4", 1.5, 0.1)])

    def test_a_quantity_has_one_value_at_a_point(self) -> None:
        save("a", "L T U4 U4_err", 8, 2, 1.1, 0.001)
        save("b", "L T U4 U4_err", 8, 2, 1.14, 0.05)
        self.assertIn("leave one out", self.said("ingest s a b --dim 2", 2))
        for name in "ab":
            self.call(f"ingest s{name} {name} --dim 2")
        self.assertIn("--replace", self.said("ingest sa b --dim 2", 2))
        self.assertIn("another version", self.said("merge sa sb", 1))
        self.assertEqual(self.tidy("sa"), [(8, 2, "U4", 1.1, 0.001)])

    def test_replace_spares_what_the_file_held_for_other_points(self) -> None:
        for value, option in (1.1, "T,U4,dU4 --param D=1"), (1.2, "beta,U4,dU4 --param D=2"), (
                1.2, "T,U4,dU4 --param D=2"):
            save("t", "", 2, value, 0.1)
            self.call(f"ingest s t --dim 2 --size 8 --replace --columns {option}")
        self.assertEqual(self.tidy("s"), [(8, 2, "U4", 1.1, 0.1), (8, 2, "U4", 1.2, 0.1)])

    def test_a_column_that_changes_at_one_size_makes_series(self) -> None:
        save("t", "L T D U4 U4_err", L, T, T > 2, U, 0.002)
        self.assertIn("--param D", self.said("ingest s t --dim 2"))
        self.assertEqual({one["parameters"]["D"] for one in self.points("s")}, {0, 1})

    def test_an_energy_called_u_is_no_coupling(self) -> None:
        energy = np.tanh(-X) / L + (T - 2)
        save("negative", "L T U U_err U4 U4_err", L, T, energy - 1.4, 1e-4, U, 0.002)
        self.assertIn("U looks like an energy", self.said("ingest s negative --dim 2"))
        self.assertEqual(list(self.fit(f"s {KNOWN}")["couplings"]), ["U4"])
        save("positive", "L T U U_err", L, T, energy + 0.6, 1e-4)
        self.call("ingest t positive --dim 2")
        self.assertIn("may be an energy", self.said(f"fit t {KNOWN}"))
        self.assertIsNone(self.fit(f"t {KNOWN}")["nu"])

    def test_the_stored_study_of_tables_opens(self) -> None:
        stored = json.loads((DATA / "format-3-imports.json").read_text())["points"]
        points = self.points(str(DATA / "format-3-imports"))
        self.assertEqual([one.get("control_value") for one in points], [None, -1])
        for point, before in zip(points, stored):
            self.assertEqual(list(point["standard"]), list(before["standard"]))
            for name, estimate in before["standard"].items():
                np.testing.assert_allclose(list(point["standard"][name].values()),
                                           list(estimate.values()))


class Fits(CommandTest):
    def test_against_another_parameter_that_passes_zero(self) -> None:
        save("t", "L T g Q Q_err", L, 1 / L, T - 2.02, U, 0.002)
        self.call("ingest s t --dim 2 --control g")
        fit = self.fit(f"s {KNOWN}")
        self.assertEqual((fit["control"], fit["beta_c"], fit["T_c"]), ("g", None, None))
        self.assert_near(fit["critical"], -0.02, 0.003)
        self.assert_near(fit["nu"], 1, 0.06)
        self.assertRegex(self.call(f"fit s {KNOWN}").stdout, r"g_c +-0\.0")
        self.assertIn("L = 8, g = -0.14:", self.call("query s").stdout)
        self.assertIn("g=-0.14,2,external,8,,", self.call("query s --format csv").stdout)

    def test_an_order_parameter_alone_has_a_free_power(self) -> None:
        x = np.linspace(-1.6, 1.6, len(T))
        m = L**-0.125 * np.exp(np.tanh(x + 0.3) + 0.2 * x) * (1 + 0.002 * NOISE[1])
        for name in "m", "Q":
            save(name, f"L T {name} {name}_err", L, 2 - 2 * x / L, m, 0.002 * m)
            self.call(f"ingest s{name} {name} --dim 2")
            fit = self.fit(f"s{name} {KNOWN}")
            self.assert_near(fit["T_c"], 2, 0.01)
            self.assert_near(fit["nu"], 1, 0.06)
            self.assert_near(fit["powers"][name], -0.125, 0.06)
            self.assertIsNone(fit["eta"])

    def test_a_rescaled_order_parameter_may_have_a_factor_that_varies(self) -> None:
        save("t", "L T m m_err", L, T, M * (T / 2)**2, 0.002 * M)
        self.call("ingest s t --dim 2 --coupling R=m*L^0.125")
        fit = self.fit(f"s {KNOWN}")
        self.assert_near(fit["nu"], 1, 0.3)
        self.assertEqual(fit["powers"], {})
        self.assertIn("rescaled by a power", " ".join(fit["warnings"]))

    def test_files_for_each_observable_join_and_each_has_its_power(self) -> None:
        save("u", "L T U4 U4_err", L, T, U, 0.002)
        save("chi", "L T chi chi_err", L, T[1:], CHI[:, 1:], 0.002 * CHI[:, 1:])
        save("m", "L T m m_err", L, T, M, 0.002 * M)
        for line in "u", "chi m", "m --replace":
            self.call(f"ingest s {line} --dim 2")
        fit = self.fit(f"s {KNOWN}")
        self.assert_near(fit["eta"], 0.25, 0.02)
        self.assert_near(fit["powers"]["chi"], 1.75, 0.02)
        self.assert_near(fit["powers"]["m"], -0.125, 0.02)

    def test_errors_come_from_the_scatter(self) -> None:
        save("t", "L T U4", L, T, U)
        self.assertIn("from the scatter", self.said("ingest s t --dim 2"))
        errors = [point["standard"]["U4"]["error"] for point in self.points("s")]
        self.assertAlmostEqual(np.median(errors), 0.002, delta=0.0005)
        self.assert_near(self.fit(f"s {KNOWN}")["T_c"], 2, 0.003)

    def test_curves_from_one_run_have_the_errors_of_one_point(self) -> None:
        save("smooth", "L T U4 U4_err", L, T, U - 0.002 * NOISE[0] + 0.002 * NOISE[0, :, :1], 0.002)
        save("rough", "L T U4 U4_err", L, T, U, 0.002)
        errors = {}
        for k, line in enumerate(["rough", "rough --tempering", "smooth"]):
            self.call(f"ingest s{k} {line} --dim 2")
            errors[line] = self.fit(f"s{k} {KNOWN}")["T_c"]["statistical"]
        self.assertGreater(min(errors["smooth"], errors["rough --tempering"]), 3 * errors["rough"])

    def test_a_table_at_the_critical_point(self) -> None:
        slope = -0.3 * L * (1 + 0.002 * NOISE[1, :, :1])
        save("t", "L T U4 U4_err dU4 dU4_err chi chi_err", L, 2, U[:, 12:13], 0.002, slope,
             -0.002 * slope, CHI[:, 12:13], 0.002 * CHI[:, 12:13])
        for study, options in ("s", ""), ("c", "--ignore U4,dU4"):
            self.call(f"ingest {study} t --dim 2 {options}")
            self.assert_near(self.fit(f"{study} {KNOWN}")["eta"], 0.25, 0.03)
        self.assert_near(self.fit(f"s {KNOWN}")["nu"], 1, 0.03)
        self.assertIsNone(self.fit(f"s {KNOWN}")["T_c"])
        self.assertIsNone(self.fit(f"c {KNOWN}")["nu"])

    def test_a_declared_boundary_is_kept(self) -> None:
        save("t", "L T U4 U4_err", L, T, U, 0.002)
        for study, boundary in ("open", "periodic,open"), ("closed", "periodic"):
            self.call(f"ingest {study} t --dim 2 --boundary {boundary}")
            parts = self.fit(f"{study} --class ising-2d")["budget"]["nu"]
            self.assertEqual("boundary" in parts, study == "open")


if __name__ == "__main__":
    unittest.main()

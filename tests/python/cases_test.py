"""One test for each way in which real users' files were misread, with the right values."""

import json
import shutil
import unittest

from harness import DATA, PLACE, CommandTest

SHORT = dict(energy="-1.4487", specific_heat="1.215", chi="38.94", U4="1.1914", dU4="-4.74")
LONG = dict(energy="-1.4687", specific_heat="1.183", chi="40.23", U4="1.1784", dU4="-4.69")


class Cases(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        name = self.id().split(".test_")[1].replace("_", "-")
        shutil.copytree(DATA / "cases" / name, ".", dirs_exist_ok=True)

    def test_beta_column_pooled(self) -> None:
        self.assertRegex(
            self.said(f"ingest s tempering.csv {PLACE}", 2), "column.* has beta = 0.38"
        )
        self.assertIn("tempering", self.said("ingest s tempering.csv --dim 2 --size 8"))
        self.assertEqual([point["beta"] for point in self.points("s")], [0.38, 0.44, 0.5])
        self.assert_values("s --beta 0.44", energy="-1.4846", specific_heat="1.126", chi="40.92",
                           U4="1.1701", dU4="-4.28")

    def test_binary_arrays(self) -> None:
        for study, file in enumerate(["run.npy --energy 1 --magnetization 2", "run.npz", "run.h5"]):
            self.call(f"ingest {study} {file} {PLACE}")
            self.assert_values(str(study), **SHORT)

    def test_block_means(self) -> None:
        declared = ("--primary a=m2*V^2 --primary b=m4*V^4 --coupling U4=b/a^2 "
                    "--observable chi=a/V")
        for study, more in ("s", ""), ("t", declared):
            self.assertIn("averages over bins",
                          self.said(f"ingest {study} bins.csv {PLACE} --per-site {more}"))
            self.assert_values(study, energy="-1.4899", chi="41.28", U4="1.1621")
            point = self.points(study)[0]
            self.assertFalse({"specific_heat", "dU4"} & set(point["standard"]) or point["fixed"])
            self.assertIn("withheld", self.said(f"query {study}"))

    def test_energy_only(self) -> None:
        self.call(f"ingest s energy.txt {PLACE} --energy 2 --magnetization none")
        self.assert_values("s", energy="-1.4743", specific_heat="1.211")
        self.assertIn("needs a coupling", self.said("fit s"))

    def test_energy_sign(self) -> None:
        self.assertRegex(self.said(f"ingest s run.dat {PLACE}", 2), "grows with E.*--energy=-E")
        self.assertIn("grows with E", self.said(f"ingest s run.dat {PLACE} --trust"))
        self.assertIn("grows with E", self.said("query s"))
        self.assertNotIn("warning", self.said(f"ingest s run.dat {PLACE} --replace --energy=-E"))
        self.assert_values("s", **LONG)

    def test_fit_without_energy(self) -> None:
        self.call("ingest s L{L}.dat --dim 2 --beta 0.44")
        said = self.said("fit s --omega 2")
        self.assertIn("energy of single measurements is missing", said)
        self.assertNotIn("add sizes", said)

    def test_mixed_per_site(self) -> None:
        for study, option in ("s", ""), ("t", "--per-site"):
            self.assertIn(
                "--magnetization 'm*V'", self.said(f"ingest {study} run.csv {PLACE} {option}", 2)
            )
        self.assertNotIn("warning", self.said(f"ingest u run.csv {PLACE} --magnetization m*V"))
        self.assert_values("u", **LONG)

    def test_no_temperature(self) -> None:
        self.assertIn(
            "--temperature 2.5", self.said("ingest s run.dat --dim 2 --size 8 --beta 1/2.5", 2)
        )
        self.call("ingest s run.dat --dim 2 --size 8 --temperature 2.5")
        self.assertEqual(self.points("s")[0]["beta"], 0.4)

    def test_one_file_per_observable(self) -> None:
        files = f"energy.txt mag.txt {PLACE}"
        self.assertIn("--join", self.said(f"ingest s {files} --energy 1 --magnetization 1", 2))
        self.call(f"ingest s {files} --join")
        self.assert_values("s", **SHORT)

    def test_primaries_not_shown(self) -> None:
        self.assertIn("c1", self.said(f"ingest s draws.csv {PLACE} --primary a=x.1", 2))
        self.call(f"ingest s draws.csv {PLACE} --primary a=c1 --primary b=y")
        self.assert_values("s", a="-92.72", b="0.43")
        self.assertGreater(self.points("s")[0]["standard"]["a"]["error"], 0)

    def test_replace_with_skip(self) -> None:
        self.call(f"ingest s run.dat {PLACE}")
        self.assertIn("--replace", self.said(f"ingest s run.dat {PLACE} --skip 100", 2))
        self.call(f"ingest s run.dat {PLACE} --skip 100 --replace")
        self.assertEqual(self.points("s")[0]["measurements"], 400)

    def test_running_averages(self) -> None:
        line = f"ingest s avg.csv {PLACE} --per-site --skip 400"
        self.assertIn("running averages", self.said(line, 2))
        self.call(f"{line} --trust")
        said = self.said("query s")
        self.assertIn("running averages", said)
        self.assertNotIn("for longer", said)

    def test_sections_pooled(self) -> None:
        columns = "--energy 2 --magnetization 3"
        self.assertIn(
            "header has beta = 0.38", self.said(f"ingest s runs.txt {PLACE} {columns}", 2)
        )
        self.call(f"ingest s runs.txt --dim 2 --size 8 {columns}")
        self.assertEqual(len(self.points("s")), 3)
        self.assert_values("s --beta 0.44", energy="-1.4697", specific_heat="1.241", chi="40.02",
                           U4="1.1920", dU4="-5.36")

    def test_size_contradicted(self) -> None:
        line = "ingest s run.dat --dim 2 --size 8 --beta 0.5"
        self.assertIn("header has L = 16", self.said(line, 2))
        self.assertIn("header has beta = 0.44", self.said(f"{line} --ignore L", 2))
        self.assertRegex(self.said(f"{line} --ignore L,beta", 2), r"\|M\| reaches 2\d\d on 64 s")
        self.call(f"{line} --ignore L,beta --trust")
        self.assertNotIn("warning", self.said("ingest s run.dat --dim 2 --replace"))
        self.assertEqual(self.places("s"), [(16, 1 / 0.44, 500)])

    def test_sparse_last_column(self) -> None:
        self.call(f"ingest s run.csv {PLACE}")
        self.assert_values("s", **SHORT)

    def test_summary_table_as_series(self) -> None:
        self.assertIn("a column has T = 1.5", self.said(f"ingest s scan.txt {PLACE}", 2))
        self.assertIn("scan over temp", self.said(f"ingest s scan.txt {PLACE} --ignore T", 2))
        self.assertIn("a summary", self.said("ingest s scan.txt --dim 2 --size 8"))

    def test_temperature_as_beta(self) -> None:
        self.call("ingest s L{L}/T{beta}.dat --dim 2")
        done = self.call("fit s --omega none --format json")
        self.assertRegex(done.stderr, "energy rises with beta.*--temperature")
        self.assertIsNone(json.loads(done.stdout)["series"][0]["nu"])
        self.call("ingest s L{L}/T{T}.dat --dim 2 --replace")
        self.assertEqual(len(self.points("s")), 12)
        critical = json.loads(self.call("fit s --class ising-2d --format json").stdout)["series"][
            0
        ]["T_c"]
        self.assertLess(abs(critical["value"] - 2.269185), 3 * critical["error"])
        self.assertLess(critical["error"], 0.05)

    def test_unthermalised_advice(self) -> None:
        line = "ingest s run.dat --dim 2 --size 8 --beta 0.7142857"
        self.assertRegex(self.said(line), "the start is not in equilibrium.*--skip auto")
        self.assertNotIn("for longer", self.said("query s"))
        self.assertNotIn("warning", self.said(f"{line} --replace --skip auto"))
        point = self.points("s")[0]
        self.assertTrue(2900 < point["measurements"] <= 3005)
        heat = point["standard"]["specific_heat"]
        self.assertLess(abs(heat["value"] - 0.142), heat["error"] / 2)
        self.call(f"{line} --replace --skip 40")
        self.assert_values("s", energy="-1.9686", specific_heat="0.142", chi="62.93", U4="1.0015")


if __name__ == "__main__":
    unittest.main()

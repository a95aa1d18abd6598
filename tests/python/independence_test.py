"""Rows that are less independent than they look get their true errors, and nothing counts twice."""

import shutil
import unittest
from pathlib import Path

import h5py
import numpy as np

from harness import DATA, PLACE, CommandTest, save, series, wander

E, M, _ = series(4000)


class Replicas(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        random = np.random.default_rng(1)
        self.e, self.m = (wander(random, (200, 100), *scale) for scale in [(-90, 9), (0, 12)])

    def test_give_the_error_of_their_scatter_in_any_layout(self) -> None:
        e, m = self.e, self.m
        save("turns", "E M", e, m, fmt="%.17g")
        save("named", "step chain E M", np.arange(200)[:, None], np.arange(100), e, m, fmt="%.17g")
        save("other", "E M k", e.T, m.T, np.arange(100)[:, None], fmt="%.17g")
        np.savez("frame.npz", E=e, M=m)
        np.savez("fortran.npz", E=np.asfortranarray(e), M=np.asfortranarray(m))
        np.savez("turned.npz", E=e.T.copy(), M=m.T.copy())
        with h5py.File("vector.h5", "w") as file:
            file["E"], file["M"] = e, np.stack([0 * m, m], axis=2)
        for k, line in enumerate(["turns --replicas 100", "named", "other --replica k", "frame.npz",
                                  "fortran.npz", "turned.npz --replicas 100", "vector.h5"]):
            self.call(f"ingest s{k} {line} {PLACE}")
            point = self.points(f"s{k}")[0]
            self.assertEqual((point["replicas"], point["measurements"]), (100, 20000), line)
            energy = point["standard"]["energy"]
            self.assertAlmostEqual(energy["value"], e.mean() / 64, 12)
            scatter = e.mean(axis=0).std(ddof=1) / 10 / 64
            self.assertAlmostEqual(energy["error"] / scatter, 1, delta=0.2, msg=line)

    def test_that_are_not_declared_are_refused(self) -> None:
        save("turns", "E M", self.e, self.m)
        self.assertIn("--replicas 100", self.said(f"ingest s turns {PLACE}", 2))
        np.savez("turned.npz", E=self.e.T.copy(), M=self.m.T.copy())
        self.assertIn("the other axis", self.said(f"ingest s turned.npz {PLACE}", 2))
        self.assertFalse(Path("s").exists())

    def test_that_are_nearly_frozen_are_no_twins(self) -> None:
        excited = np.random.default_rng(1).random((40, 300)) < 0.03
        flips = (-1)**np.arange(40)[:, None]
        np.savez("cold.npz", E=8 * excited - 128, M=(64 - 2 * excited) * flips)
        self.assertNotIn("warning", self.said("ingest s cold.npz --dim 2 --size 8 --beta 1"))
        self.assertEqual(self.points("s")[0]["replicas"], 300)

    def test_temperatures_of_one_run_count_as_one(self) -> None:
        # Nearly the same rows at four temperatures know no more than at one.
        random = np.random.default_rng(1)
        betas = 0.5 + np.arange(4) * 1e-7
        for size in 8, 12, 16, 24:
            x = random.normal(1, 0.3, (40000, 1)) + random.normal(0, 0.03, (40000, 4))
            energy = size * (random.normal(0, 0.3, (40000, 1)) - 3 * x) - size**2
            np.savez(f"all{size}.npz", E=energy, M=0.4 * x * size**1.875, beta=betas)
            np.savez(f"one{size}.npz", E=energy[:, 0], M=0.4 * x[:, 0] * size**1.875, beta=0.5)
        errors = {}
        for name in "all", "one":
            self.call(f"ingest {name} {name}{{L}}.npz --dim 2")
            errors[name] = self.fit(f"{name} --omega none")["nu"]["statistical"]
        self.assertAlmostEqual(errors["all"] / errors["one"], 1, delta=0.1)
        self.assertIn("from one run", self.said("fit all --omega none"))


class Repeats(CommandTest):
    def test_steps_that_come_again_after_a_restart_are_left_out(self) -> None:
        rows = np.r_[0:900, 500:2000, 1990:4000]
        save("once", "E M", E, M)
        save("restarted", "step E M", rows, E[rows], M[rows])
        self.call(f"ingest s once {PLACE}")
        self.assertRegex(self.said(f"ingest t restarted {PLACE}"), "step goes back.* 410 rows")
        self.assertEqual(self.points("t")[0]["standard"], self.points("s")[0]["standard"])

    def test_without_steps_they_enlarge_the_errors(self) -> None:
        save("once", "E M", E, M)
        save("thrice", "E M", np.tile(E, 3), np.tile(M, 3))
        self.call(f"ingest s once {PLACE}")
        self.assertIn("rows repeat", self.said(f"ingest t thrice {PLACE}"))
        once, thrice = (self.points(study)[0]["standard"]["chi"]["error"] for study in "st")
        self.assertAlmostEqual(thrice / once, 1, delta=0.15)

    def test_the_same_rows_are_known_in_other_units_and_precision(self) -> None:
        e, m = E + np.sin(np.arange(len(E))) / 7, M * 0.999
        save("short", "E M", e[:20], m[:20])
        self.call(f"ingest s short {PLACE}")
        np.savez("single.npz", E=e.astype("f4"), M=m.astype("f4"))
        save("rounded", "e m", e / 64, -m / 64, fmt="%.5f")
        for line in "single.npz", "rounded --per-site":
            self.assertIn("in the study already", self.said(f"ingest s {line} {PLACE}", 2))
        self.call(f"ingest s single.npz {PLACE} --replace")
        self.assertEqual(self.points("s")[0]["measurements"], len(E))

    def test_a_study_of_format_1_knows_its_rows_and_lets_them_be_replaced(self) -> None:
        shutil.copytree(DATA / "format-1", "s")
        line = f"ingest s {DATA}/ising2d_L8_wolff.dat.gz --dim 2 --size 8 --beta 0.4406867935"
        self.assertIn("in the study already", self.said(line, 2))
        self.call(f"{line} --replace --skip 5")
        self.assertEqual(self.points("s --update external")[0]["measurements"], 19995)


class Replacing(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        save("run", "E M", E, M)
        self.call("ingest s run --dim 2 --size 8 --temperature 2")
        shutil.copytree("s", "backup")
        self.call("ingest s run --dim 2 --size 8 --temperature 2.5 --replace")

    def test_no_merge_brings_the_old_data_back(self) -> None:
        for line in "a s backup", "b backup s", "backup s":
            self.call(f"merge {line}")
            self.assertEqual(self.places(line.split()[0]), [(8, 2.5, len(E))])

    def test_a_merge_leaves_out_a_second_version(self) -> None:
        self.call("ingest t run --dim 2 --size 8 --temperature 3")
        self.assertIn("another version", self.said("merge s t", 1))
        self.assertEqual(self.places("s"), [(8, 2.5, len(E))])

    def test_a_kill_leaves_the_old_data_or_the_new(self) -> None:
        # These are the files just before the manifest is written, and just after.
        shutil.copytree("backup", "after")
        shutil.copytree("s", "after", dirs_exist_ok=True)
        shutil.copytree("after", "before")
        shutil.copytree("backup", "before", dirs_exist_ok=True)
        self.assertEqual(self.places("before"), [(8, 2, len(E))])
        self.assertEqual(self.places("after"), [(8, 2.5, len(E))])
        self.call("ingest before run --dim 2 --size 8 --temperature 2.5 --replace")
        self.assertEqual(len(list(Path("before").rglob("chain-*[0-9].h5"))), 1)

    def test_a_missing_file_is_named(self) -> None:
        save("more", "E M", E[::-1], M[::-1])
        self.call("ingest s more --dim 2 --size 8 --temperature 2.5")
        next(Path("s").rglob("chain-*.h5")).unlink()
        self.assertIn("1 of the 2 chains", self.said("query s", 1))


if __name__ == "__main__":
    unittest.main()

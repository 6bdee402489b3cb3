"""`evrp bench`."""

import pytest
from small_cases import TINY, read_rows, write_tiny


def test_bench_scores_a_folder_and_writes_plans_that_check_passes(evrp, evrp_here, tmp_path):
    folder, out = tmp_path / "set", tmp_path / "out"
    folder.mkdir()
    (folder / "notes.txt").write_text("not an instance")
    for name in ("close", "longer", "fewer", "unlisted"):
        write_tiny(folder, vehicles={"fuel": TINY["vehicles"]["fuel"]}).rename(folder / f"{name}.yaml")
    # Every instance is solved by one van and 100 km.
    known = tmp_path / "known.csv"
    known.write_text("instance,policy,vehicles,distance\nclose,,1,99.99\nlonger,,1,80\nfewer,,2,50\n")

    done = evrp("bench", folder, "--best-known", known, "--set", "solver.iterations=200", "--out", out)
    assert done.returncode == 0, done.stderr
    verdicts = {row["instance"]: row["verdict"] for row in read_rows(out / "bench.csv")}
    assert verdicts == {"close": "equal", "fewer": "better", "longer": "worse", "unlisted": ""}
    assert "Vehicles: 3, against 4 in the best-known plans, on the 3 instances" in done.stdout
    assert "+12.500% over 2 of 4 instances" in done.stdout  # 0% and 25%
    assert "no value for unlisted" in done.stderr
    assert evrp_here("check", folder / "close.yaml", out / "plans" / "close.txt").returncode == 0


@pytest.mark.thorough
def test_the_best_known_value_is_that_of_the_charging_policy(evrp, benchmarks_dir, tmp_path):
    instance, known = benchmarks_dir / "evrptw" / "c101C10.txt", benchmarks_dir / "best-known.csv"
    partial = ("--set", "vehicles.electric.charging.policy=partial")
    done = evrp(
        "bench",
        instance,
        "--best-known",
        known,
        *partial,
        "--set",
        "solver.iterations=500",
        "--out",
        tmp_path,
    )
    assert done.returncode == 0, done.stderr
    (row,) = read_rows(tmp_path / "bench.csv")
    assert (row["policy"], float(row["best_known_distance"])) == ("partial", pytest.approx(388.25))
    assert evrp("check", instance, tmp_path / "plans" / "c101C10.txt", *partial).returncode == 0

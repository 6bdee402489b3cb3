"""`evrp regression`."""

import pytest
from small_cases import write_experiment

from evrp_cli.model.errors import InputError
from evrp_cli.study.regression import differences, read_baseline, write_baseline


def test_a_changed_cost_fails_with_a_readable_difference(evrp, evrp_here, tmp_path):
    path = write_experiment(tmp_path, {"carbon.quota_kg": [0, 5]})
    assert evrp_here("regression", path, "--accept", cwd=tmp_path).returncode == 0
    assert evrp_here("regression", path, cwd=tmp_path).returncode == 0

    tiny = tmp_path / "tiny.yaml"
    tiny.write_text(tiny.read_text().replace("price_per_l: 2", "price_per_l: 2.1"))
    done = evrp("regression", path, cwd=tmp_path)
    assert done.returncode == 1
    words = " ".join(done.stdout.split())
    assert "tiny, fuel, carbon.quota_kg=0 total_cost 95.0000 96.0000 +1.05%" in words  # 10 litres at 0.1 more
    assert "electric" not in words
    assert evrp_here("regression", path, "--tolerance", 0.06, cwd=tmp_path).returncode == 0


def test_cells_that_come_go_or_lose_their_plan_are_differences():
    figures = {"total_cost": 1.0}
    found = differences({("a",): figures, ("b",): figures}, {("b",): {}, ("c",): figures}, tolerance=1)
    assert [(one.place, one.baseline, one.now) for one in found] == [
        ("a", "feasible", "absent"),
        ("b", "feasible", "no plan"),
        ("c", "absent", "feasible"),
    ]


@pytest.mark.parametrize("figure", ["nan", "many"])
def test_a_baseline_with_a_bad_figure_is_refused(tmp_path, figure):
    path = tmp_path / "baseline.csv"
    write_baseline({("tiny", "fuel", ""): {"total_cost": figure}}, path)
    with pytest.raises(InputError, match="row 2"):
        read_baseline(path)

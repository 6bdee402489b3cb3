"""docs/guides/own-algorithm.md, followed as a reader would, with less time for each run."""

import re
import shlex
import shutil

import pytest
from repository import CONFIGS, REPOSITORY
from small_cases import read_rows

PAGE = (REPOSITORY / "docs" / "guides" / "own-algorithm.md").read_text(encoding="utf-8")
LESS = {
    "instances/liao-2019.yaml": "--time-limit 0.1 --replications 1 --fleet fuel --set vehicles.fuel.count=9",
    "compare.yaml": "--set solver.time_limit=0.05 --set solver.replications=1",
    "configs/equal-time.yaml": "--dry-run",
}


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


@pytest.mark.slow
@pytest.mark.thorough
def test_the_page_leads_from_a_heuristic_to_a_latex_table_with_a_p_value(tmp_path, evrp):
    for folder in ("instances", "configs"):
        shutil.copytree(REPOSITORY / folder, tmp_path / folder)
    (heuristic,), (experiment,) = blocks("python"), blocks("yaml")
    assert heuristic == (CONFIGS / "reinsert.py").read_text(encoding="utf-8")
    (tmp_path / "reinsert.py").write_text(heuristic)
    (tmp_path / "compare.yaml").write_text(experiment)
    for command in blocks("sh"):
        _, *words = shlex.split(command)
        done = evrp(*words, *LESS[words[1]].split(), "--jobs", 1, cwd=tmp_path)
        assert done.returncode == 0 and "plug-in reinsert" not in done.stderr, done.stderr

    (row,) = read_rows(tmp_path / "results" / "compare" / "comparison.csv")
    assert row["solver.algorithm"] == "reinsert" and float(row["feasible_share"]) == 1
    assert sum(int(row[count]) for count in ("wins", "ties", "losses")) == 8
    table = (tmp_path / re.search(r"\\input\{(.*)\}", blocks("latex")[0])[1]).read_text(encoding="utf-8")
    assert "Wilcoxon" in table and f"& {float(row['p_value']):.2g}" in table

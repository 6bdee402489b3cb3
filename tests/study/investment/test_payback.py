"""What an investment says of its payback, its baseline and its limit on runs."""

import pytest
from investments import write_investment
from repository import CASES

import evrp_cli
from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.sentences.cautions import warnings_of
from evrp_cli.study import investment_batches
from evrp_cli.study.investment.finance import Term

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.mark.parametrize(
    ("rate", "outlay", "saving", "resale", "years"),
    [
        (0, 100, 40, 0, 2.5),
        (0.1, 100 / 1.1 + 100 / 1.21, 100, 0, 2),
        (0.1, 100, 1, 200, 4),  # at the sale
        (0.1, 100, 30, 0, None),  # 120 as paid, but 95 discounted
        (0.1, 100, 60, -200, None),  # back for a while, and lost again at the sale
        (0.1, -100, -10, 0, 0),  # a lease
        (0.1, -100, -50, 0, None),
    ],
)
def test_discounted_payback_in_a_life_of_four_years(rate, outlay, saving, resale, years):
    assert Term(4, rate).payback(outlay, saving, resale) == (years and pytest.approx(years))


def test_an_outlay_that_only_the_resale_covers_is_back_at_the_sale():
    decision = evrp_cli.invest(CASES / "payback-beyond-life/investment.yaml", jobs=1)
    assert advice(decision).savings[-1].endswith("the extra outlay is back only at the sale, after 4 years.")
    assert (round(decision.best.payback_years, 1), decision.best.discounted_payback_years) == (14.6, 4)
    columns = list(decision.fleets.columns)
    assert columns[columns.index("parts.driver") + 1] == "discounted_payback_years"


def test_the_sentence_that_gives_the_rate_gives_the_discounted_payback(tmp_path):
    # 10,000 more, saving 2,600 a year: 3.8 years as paid, and 4.4 at 5%.
    decision = evrp_cli.invest(write_investment(tmp_path, discount_rate=0.05), jobs=1)
    assert advice(decision).savings[-1].endswith("at that rate, the extra outlay is back in 4.4 years.")


def test_a_lease_needs_no_outlay_and_has_a_break_even_rate():
    said = advice(evrp_cli.invest(CASES / "lease-payback/investment.yaml", jobs=1))
    assert "it needs no extra outlay, but 71,000 EUR less at the start." in said.savings[-1]
    assert "The lease rate of ev vehicles rises above 9,829 EUR a year" in " ".join(said.reversals)


@pytest.mark.parametrize(
    ("baseline", "cure"),
    [
        (
            "{diesel: 2}",
            "No number of diesel vehicles would help. Give the baseline a vehicle of the type ev",
        ),
        ("{ev: 1}", "Give the baseline more vehicles"),
    ],
)
def test_more_vans_are_advised_only_where_they_could_help(baseline, cure, evrp_here, tmp_path):
    path = CASES / "zone-baseline/investment.yaml"
    done = evrp_here("invest", path, "--dry-run", "--set", f"baseline={baseline}", cwd=tmp_path)
    assert done.returncode == 2 and cure in done.stderr


def test_at_its_limit_of_runs_an_investment_reports_what_it_has(tmp_path, monkeypatch):
    path = write_investment(tmp_path)
    unrefined = evrp_cli.invest(path, {"break_even_rounds": 0}, jobs=1)
    for limit, finished in ((unrefined.solved, True), (4, False)):
        monkeypatch.setattr(investment_batches, "MOST_RUNS", limit)
        out = tmp_path / str(limit)
        for decision in (evrp_cli.invest(path, out=out, jobs=1), evrp_cli.load_decision(out)):
            assert (decision.finished, decision.at_limit) == (finished, True)
            assert warnings_of(decision)[0].startswith("The searches stopped at the limit")
        assert (out / "report.html").exists() and decision.reused <= limit
    monkeypatch.setattr(investment_batches, "MOST_RUNS", 3)
    with pytest.raises(evrp_cli.InputError, match="takes 4 runs or more, and the limit is 3"):
        evrp_cli.invest(path, jobs=1)

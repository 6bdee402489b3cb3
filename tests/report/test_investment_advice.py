"""What an investment's report says, and its cash. No chart is drawn."""

import csv
from dataclasses import replace

import openpyxl
import pytest
from investments import NORMAL, RENEWAL, VANS, write_investment
from studies import AWKWARD

import evrp_cli
from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.assumption_tables import assumption_tables
from evrp_cli.report.investment.cash_book import write_cash_book
from evrp_cli.report.investment.cash_tables import cash_table
from evrp_cli.report.investment.decision_tables import compositions_table, what_if_table
from evrp_cli.report.investment.money_charts import cash_flow
from evrp_cli.report.investment.omissions import omissions
from evrp_cli.report.investment.sentences.cautions import warnings_of
from evrp_cli.report.investment.sentences.narrow_misses import narrow_misses
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.study.investment.decision_parts import Lack, NearMiss, Today
from evrp_cli.study.storage.published import withdraw_report

HAVE = {"count": 2, "worth": 8000, "resale": 4000, "years_left": 2}
OWN = RENEWAL["own"] | {"diesel": RENEWAL["own"]["diesel"] | {"have": HAVE}}


def invest(folder, instance=VANS, **changes):
    return evrp_cli.invest(write_investment(folder, instance, break_even_rounds=0, **changes), jobs=1)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return invest(tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="module")
def phased(tmp_path_factory):
    """Two old diesel vans for one van's work, and fuel that gets dearer."""
    changes = {"own": OWN, "growth": {"vehicles.diesel.price_per_l": 0.1}, "discount_rate": 0.05}
    what_if = ["own.electric.purchase"]
    return invest(tmp_path_factory.mktemp("phased"), name=AWKWARD, days=[NORMAL], what_if=what_if, **changes)


def with_tie(decision, one):
    tie = replace(one, tie=True, noise=one.yearly_cost)
    rows = tuple(tie if row is one else row for row in decision.compositions)
    return replace(
        decision, compositions=rows, baseline=tie if one is decision.baseline else decision.baseline
    )


def test_the_advice_names_only_the_years_in_which_something_happens(phased):
    said = advice(phased)
    assert (
        said.headline
        == "Now, keep 1 diesel and sell 1 diesel. At the start of year 3, sell 1 diesel and buy 1 electric."
    )
    now, later, end = said.courses[0].steps
    assert now == ("Now", "Keep 1 diesel. Sell 1 diesel for 8,000 EUR. Buy no vehicle.")
    assert later == ("Start of year 3", "Sell 1 diesel for 4,000 EUR. Buy 1 electric for 40,000 EUR.")
    assert end[0] == "After 5 years"


def test_a_lead_within_the_noise_is_not_the_headline(plain):
    said = advice(with_tie(plain, plain.baseline))
    assert said.headline.startswith(
        "1 electric + 1 diesel and 2 diesel tie on cost. The cleaner is 1 electric +"
    )
    assert said.savings[-1].endswith("The two tie, so do not count on that saving.")
    assert said.electric.startswith("At the prices assumed, it costs about the same to own electric")


def test_a_few_kg_of_co2_do_not_make_a_dearer_tie_the_cleaner(plain):
    cleaner = next(one for one in plain.compositions if one.name == "2 electric")
    decision = with_tie(plain, cleaner)
    dearer = replace(decision.ties[0], grid_kw=35, yearly_cost=2e4, yearly_emissions_kg=1349)  # of 1,350
    said = advice(replace(decision, compositions=(*decision.compositions, dearer)))
    assert said.headline == "3 fleets tie on cost. The cleanest is 2 electric."
    assert said.courses[1].steps[0] == ("Now", "Buy 2 electric for 80,000 EUR.")


def test_a_later_tie_leaves_the_first_purchase_certain(phased):
    said = advice(with_tie(phased, phased.baseline))
    assert "From year 3, 2 plans tie on cost; the first year's purchase is the same." in said.headline


def test_the_advice_says_whether_electric_pays_and_what_would_reverse_that(plain):
    said = advice(plain)
    assert said.electric.endswith(
        "it pays to own electric vehicles. Any one of these changes would reverse that:"
    )
    # It saves 1,000 a year for five years.
    assert "The purchase price of electric vehicles rises above 45,000 EUR (now 40,000)." in said.reversals
    assert said.certainty[0].startswith("The nearest other choice, 2 diesel, costs 1,000 EUR a year more.")


def test_the_saving_against_today_is_split_and_its_faults_are_named(plain):
    today = Today(plain.baseline, 1000, 300, {"normal": {"unserved": 1, "time-window": 2}})
    split, unserved, broken, *_ = advice(replace(plain, today=today)).savings
    assert split.endswith("Better routes save 300 EUR a year, and the change of vehicles saves 700 EUR.")
    assert unserved == "Today's routes leave 1 order unserved, so today's cost is understated."
    assert "delivery windows (2 times)" in broken


@pytest.mark.parametrize(
    ("lack", "cure"),
    [
        (Lack("payload", 0.0142, 1.6), "A courier for 1 order (courier_cost), or 15 kg more payload"),
        (Lack("orders", 1, 40), "That is no proof, so more search"),
        (Lack("night", 2, 90, 17.21), "A connection of 18 kW would do"),
        (Lack("night", 2, 90), "no larger connection would"),
        (Lack("cap", 0.42, 30), "A cap that is 0.5 kg higher"),
    ],
)
def test_a_narrow_miss_has_its_cure_and_promises_no_more_than_is_known(plain, lack, cure):
    miss = NearMiss(
        owned={"electric": 1}, grid_kw=None, day="peak", lack=lack, saving=4200, other_days=("normal",)
    )
    (said,) = narrow_misses(replace(plain, near_misses=(miss,)))
    assert cure in said and "no plan so far for the day normal" in said and "at most 4,200 EUR" in said


def test_only_what_is_absent_is_listed_as_left_out(plain, phased, tmp_path):
    def left_out(decision):
        return {one.what for one in omissions(decision, decision.best)}

    assert left_out(plain) - left_out(phased) == {"rising or falling prices", "vehicles that you own today"}
    rest = {"break": {"duration_h": 0.5, "after_work_h": 6}}
    instance = VANS | {"vehicles": {name: van | rest for name, van in VANS["vehicles"].items()}}
    ageing = {"from_year": 3, "set": {"vehicles.electric.battery_kwh": 28}}
    fuller = invest(
        tmp_path, instance, days=[NORMAL], what_if=[], changes=ageing, connections=[{"grid_kw": 11}]
    )
    added = {"drivers' breaks", "ageing batteries", "a limit on the depot's grid connection"}
    assert left_out(plain) - left_out(fuller) == added


def test_replacing_a_van_that_could_stay_gets_a_caution(phased, tmp_path):
    own = {"electric": {"purchase": 40000, "grant": 5000, "resale": [36000, 20000]}}
    churning = invest(
        tmp_path, days=[NORMAL], years=2, own=own, what_if=[], growth={"own.electric.purchase": 0.01}
    )
    assert "year 2, the plan sells electric vehicles that could stay" in " ".join(warnings_of(churning))
    assert "could stay" not in " ".join(warnings_of(phased))
    assert ["Resale after 1 year (EUR)", "36,000", "resale"] in assumption_tables(churning)[0].texts


def test_the_cash_adds_up_to_the_stated_values(phased):
    best, baseline, table = phased.best, phased.baseline, cash_table(phased, phased.best)
    total = dict(zip(table.headings, table.rows[-1], strict=True))
    assert total["This plan: present value"] == pytest.approx(best.present_cost)
    assert total["Baseline: present value"] - best.present_cost == pytest.approx(best.npv)
    assert all(sum(row[1:-4]) == pytest.approx(row[-4]) for row in table.rows)
    assert cash_flow(phased, best, baseline, discounted=True)[-1][1] == pytest.approx(best.npv)


def test_tables_have_commas_but_their_csv_files_keep_numbers_and_headings(plain, tmp_path):
    save_table(what_if_table(plain), tmp_path)
    rows = {row["Key"]: row for row in csv.DictReader((tmp_path / "break-even-keys.csv").open())}
    assert float(rows["Purchase price of electric vehicles (EUR)"]["Best holds to"]) == 45000
    assert "| 45,000 |" in (tmp_path / "break-even-keys.md").read_text()
    table = compositions_table(plain)
    # Two electric vans would take 7.4 years, and five are planned.
    assert [row[table.headings.index("Payback (years)")] for row in table.texts[:3]] == ["3.8", "-", "-"]


def test_the_workbook_shows_how_the_present_value_follows(phased, tmp_path):
    write_cash_book(phased, phased.best, tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "cash.xlsx").active
    rows = {row[0][:2]: row[2:] for row in reversed([*sheet.values]) if row[0]}
    years = zip(*(rows[f"{letter}."] for letter in "ABCD"), strict=True)
    assert sum(a * c + b * d for a, b, c, d in years) == pytest.approx(phased.best.present_cost)
    last = sheet.cell(sheet.max_row, 2)
    assert (last.value, last.number_format) == (pytest.approx(phased.best.npv), "#,##0")
    assert sheet["A1"].data_type == "s" and sheet["A1"].value.startswith("=")


def test_a_workbook_that_the_user_saved_is_kept(plain, tmp_path):
    path = tmp_path / "cash.xlsx"
    write_cash_book(plain, plain.best, tmp_path)
    book = openpyxl.load_workbook(path)
    withdraw_report(tmp_path)
    assert not path.exists()
    book.properties.lastModifiedBy = "The director"
    book.save(path)
    mine = path.read_bytes()
    withdraw_report(tmp_path)
    assert not write_cash_book(plain, plain.best, tmp_path) and path.read_bytes() == mine

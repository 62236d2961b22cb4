"""The views that answer an analyst's questions about the workings, the revisions and what was frozen."""

import pandas as pd
from pytest import approx

from regwacc.model.tables import FROZEN
from support.made_up import RATES

YIELDS = "date,bond_id,yield_pct\n2015-08-03,A,{}\n2015-08-04,A,4.2\n"
BONDS = "bond_id,issuer,kind,currency,maturity_date,coupons_per_year{}\nA,Made up,corporate,NZD,2020-01-15,2{}\n"


def test_each_rate_is_the_mean_of_its_days(market_template):
    rates = market_template.query("""
        SELECT any_value(estimate_pct) AS estimate, sum(government_pct * day_weight) / sum(day_weight) AS mean
        FROM risk_free_rates JOIN risk_free_days USING (as_at, methodology, term_years) GROUP BY as_at, term_years
    """)
    assert len(rates) == 3 * 3 and [row["mean"] for row in rates] == approx([row["estimate"] for row in rates])


def test_each_bonds_premium_is_the_mean_of_its_days_and_a_rerun_replaces_them(market):
    for _ in range(2):
        market.api.refresh("2026-06-01")
    bonds = market.query("""
        SELECT any_value(b.premium_pct) AS premium, avg(d.premium_pct) AS mean, any_value(n_days) - count(d.date) AS gap
        FROM bond_premiums b LEFT JOIN premium_days d USING (as_at, methodology, bond_id)
        WHERE as_at = '2026-06-01' GROUP BY bond_id
    """)
    assert bonds and [row["mean"] for row in bonds] == approx([row["premium"] for row in bonds])
    assert {row["gap"] for row in bonds} == {0}
    market.api.forget("nz-im-2010")
    assert market.value("SELECT count(*) FROM store.premium_year_days") == 0


def test_revisions_has_each_value_that_a_load_in_force_changed(space):
    space.load("first.csv", YIELDS.format(4.1))
    space.load("second.csv", YIELDS.format(4.15))
    space.load("rated.csv", BONDS.format(",rating", ",BBB"))
    space.load("no-rating-column.csv", BONDS.format("", ""))
    space.load("upgraded.csv", BONDS.format(",rating", ",A-"))
    sql = "SELECT kind, subject, date, column_name, old_value, new_value, load_id FROM revisions ORDER BY load_id"
    rating = ["bonds", "A", None, "rating", "BBB", "A-", 5]
    revised = [list(row.values()) for row in space.query(sql)]
    assert revised == [["bond_yields", "A", "2015-08-03", "yield_pct", "4.1", "4.15", 2], rating]
    space.api.withdraw(2, reason="A mistake")
    assert [list(row.values()) for row in space.query(sql)] == [rating]


def test_the_schema_frozen_has_every_row_of_every_frozen_table(determined_template):
    files = (determined_template.root / "determinations" / "june").glob("*.parquet")
    n_rows = {path.stem: len(pd.read_parquet(path)) for path in files}
    counts = " UNION ALL ".join(f"SELECT '{t}' AS t, count(*) AS n FROM frozen.{t} WHERE name = 'june'" for t in FROZEN)
    assert {row["t"]: row["n"] for row in determined_template.query(counts) if row["n"]} == {
        name: n for name, n in n_rows.items() if n
    }


def test_macros_read_the_only_methodology_and_ask_if_there_are_several(space):
    space.load("rates.csv", RATES)
    spreads = "as_at,term_years,issuer,rating,industry,is_state_owned,remaining_years,premium_pct\n"
    space.load("spreads.csv", spreads + "2015-09-01,5,Made up,BBB+,energy_network,false,5,1.5\n")
    space.refresh("2015-09-01", "-m", "nz-im-2014")
    assert space.row("SELECT issuer, premium_pct FROM table_h4('2015-09-01')") == ("Made up", 1.5)
    space.refresh("2015-09-01", "-m", "nz-airports-2010")
    assert "nz-airports-2010 and nz-im-2014" in space("query", "FROM table_h4('2015-09-01')", status=1).words
    assert space.column("SELECT issuer FROM table_h4('2015-09-01', method := 'nz-im-2014')") == ["Made up"]

"""A determination freezes the daily workings of every year of a trailing premium, and `verify` checks them all."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc.transforms.verification.arithmetic import arithmetic_mismatches
from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
from regwacc.workspace.store.frozen import read_determination
from support.templates import made_once

pytestmark = pytest.mark.slow

TWO_YEARS = 'extends = "nz-im-2010"\n[debt_premium]\ntrailing_years = 2\nwindow_months = 2\nyear_ends = "03-31"\n'


@pytest.fixture(scope="module")
def trailing(blank, tmp_path_factory):
    def make(root):
        space = blank.copy(root)
        write_files(root.parent / "data", simulated_market(date(2026, 6, 1), n_firms=2, price_years=1, yield_years=2))
        space.api.load(root.parent / "data")
        space.write("two-years.toml", TWO_YEARS)
        space.api.refresh("2026-05-01", methodology="two-years.toml")
        space.api.determine("june", "2026-06-01", methodology="two-years.toml")

    return made_once(tmp_path_factory, "trailing", make)


def test_every_year_is_frozen_and_verifies(trailing):
    years = trailing.column("SELECT DISTINCT year_as_at FROM frozen.premium_days ORDER BY 1")
    assert years == ["2025-04-01", "2026-04-01"]
    evidence = trailing.value(
        "SELECT avg(adjusted_pct) FROM frozen.year_issuer_premiums WHERE term_years = 5 AND role = 'evidence'"
    )
    sql = "SELECT premium_pct FROM frozen.trailing_premiums WHERE term_years = 5 AND year_as_at = '2025-04-01'"
    assert trailing.value(sql) == approx(evidence)
    trailing("verify", "june", "--strict")


def test_months_that_share_their_years_store_the_days_once(trailing):
    assert trailing.value("SELECT count(*) FROM premium_days") == 2 * trailing.value(
        "SELECT count(*) FROM store.premium_year_days"
    )


@pytest.mark.parametrize(
    "table, column",
    [
        ("premium_days", "quoted_pct"),
        ("premium_days", "premium_pct"),
        ("year_bond_premiums", "premium_pct"),
        ("year_issuer_premiums", "premium_pct"),
        ("trailing_premiums", "premium_pct"),
    ],
)
def test_an_edit_at_any_step_of_an_earlier_year_is_caught_by_the_arithmetic(trailing, table, column):
    frozen = read_determination(trailing.root / "determinations" / "june")
    rows = frozen[table]
    edited = rows.assign(**{column: rows[column] + 0.01 * (rows["year_as_at"] == pd.Timestamp("2025-04-01"))})
    frozen = replace(frozen, tables=frozen.tables | {table: edited})
    found = arithmetic_mismatches(frozen.tables, frozen.methodology, frozen.as_at, frozen.corrections)
    assert table in {one.view for one in found}

"""Yields from clean prices, from the load to a verified determination."""

import io

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from regwacc import api
from regwacc.reports.text.explain_prices import price_blocks
from regwacc.reports.workbook.book import workbook
from regwacc.workspace.determinations.snapshots import snapshot
from regwacc.workspace.store.folder import Workspace
from support import made_up
from support.made_up import AS_AT, AUGUST, bond, checks, inputs, judgement, one, quotes, rows, run

# Simulated zeros that settle at once on ACT/365, so that a price is 100 / (1 + y)^(days / 365).
ZERO = {"coupon_pct": 0, "day_count": "ACT/365", "settlement_days": 0}
MATURITIES = {"G1": "2019-09-01", "G2": "2021-09-01", "G3": "2021-09-01", "C1": "2020-09-01"}
BONDS = [bond(name, MATURITIES[name], **ZERO) for name in ("G1", "G2", "G3")]
BONDS.append(bond("C1", MATURITIES["C1"], "Simulated Lines", "BBB+", **ZERO))


def prices(name, yield_pct, dates=AUGUST):
    years = (pd.Timestamp(MATURITIES.get(name, "2020-01-01")) - dates).days / 365
    return pd.DataFrame({"date": dates, "bond_id": name, "clean_price": 100 / (1 + yield_pct / 100) ** years})


def market(**changed):
    usual = {name: prices(name, 6 if name == "C1" else 4) for name in MATURITIES}
    return pd.concat((usual | changed).values(), ignore_index=True)


def premium(results):
    return one(results, "bond_premiums", bond_id="C1").premium_pct


def test_prices_give_the_rates_and_no_warning():
    results = run(inputs(bonds=BONDS, bond_prices=market()))
    assert one(results, "risk_free_rates", term_years=5).estimate_pct == approx(4)
    assert premium(results) == approx(2)
    assert one(results, "input_usage", subject="C1").n_used == 21
    assert not [name for name in checks(results) if name.startswith(("bond_", "yield"))]


def test_a_loaded_yield_is_preferred_and_a_gap_between_the_two_is_flagged():
    results = run(inputs(bonds=BONDS, bond_prices=market(), bond_yields=quotes("C1", 6.21, AUGUST[:7])))
    assert premium(results) == approx(2 + 0.21 * 7 / 21)
    assert "-0.21 points" in one(results, "findings", check_name="bond_price_disagrees").message


def test_a_run_settles_by_its_own_setting_where_the_bond_states_none():
    given = inputs(bonds=[one | {"settlement_days": None} for one in BONDS], bond_prices=market())
    assert premium(run(given, "debt_premium.settlement_days=0")) == approx(2)
    # The same discount, over about 2.8 days fewer of 1,842.
    assert premium(run(given)) == approx(2 * (1 + 2.8 / 1842), abs=5e-4)


def test_a_wild_price_is_set_aside_unless_a_judgement_keeps_it():
    wild = market(C1=prices("C1", np.where(AUGUST == "2015-08-12", 8.1, 6)))
    results = run(inputs(bonds=BONDS, bond_prices=wild))
    assert one(results, "set_aside_quotes").cause == "spike" and premium(results) == approx(2)
    kept = run(inputs(bonds=BONDS, bond_prices=wild, judgements=[judgement("keep_quote", "C1@2015-08-12")]))
    assert premium(kept) == approx(2.1)
    assert "judgement_unused" not in checks(kept)


@pytest.mark.parametrize(
    ("terms", "quoted", "check"),
    [
        ({"coupon_pct": None}, prices("C1", 6), "bond_coupon_missing"),
        ({"bond_id": "C2"}, prices("C1", 6), "bond_unlisted"),
        ({"maturity_date": "2015-08-20"}, prices("C1", 6), "yield_after_maturity"),
        ({}, prices("C1", np.where(AUGUST == "2015-08-12", 1e9, 6)), "bond_price_unsolved"),
        ({}, prices("C1", 6).assign(clean_price=74.5), "bond_price_repeated"),
    ],
)
def test_prices_that_are_unused_or_doubtful_have_a_warning(terms, quoted, check):
    results = run(inputs(bonds=[*BONDS[:3], BONDS[3] | terms], bond_prices=market(C1=quoted)))
    assert one(results, "findings", check_name=check, subject="C1").severity == "warning"
    assert rows(results, "input_usage", subject="C1")


def test_a_price_that_settles_after_maturity_is_only_noted():
    short = bond("G0", "2015-09-01", coupon_pct=0)
    last = prices("G0", 0, AUGUST[-1:])
    results = run(inputs(bonds=[*BONDS, short], bond_prices=market(G0=last)))
    assert one(results, "set_aside_quotes").reason == "for settlement on 2015-09-02, when the bond has matured"
    assert one(results, "findings", check_name="yield_near_maturity").severity == "info"


def test_the_python_interface_takes_prices():
    result = api.estimate(AS_AT, bonds=pd.DataFrame(BONDS), bond_prices=market())
    assert result.bond_premiums["premium_pct"].tolist() == approx([2])


def test_the_view_follows_every_revision_and_any_client_can_read_it(space):
    def yields():
        with duckdb.connect(space.warehouse, read_only=True) as connection:
            return connection.sql("SELECT bond_id, round(yield_pct, 8) FROM bond_price_yields").fetchall()

    # It settles on a coupon date with a year left, so 1 + y = (100 + coupon) / price.
    header, row = "bond_id,issuer,kind,currency,maturity_date,coupons_per_year", "SIM1,Sim,corporate,EUR,2027-04-23,1"
    space.load("first.csv", "date,bond_id,clean_price\n2026-04-21,sim 1,100\n")
    assert yields() == [("sim 1", None)]
    space.load("bonds.csv", f"{header},coupon_pct\n{row},4\n")
    space.load("no_coupons.csv", f"{header}\n{row}\n")
    assert yields() == [("SIM1", 4)]
    space.api.load(pd.DataFrame({"date": ["2026-04-21"], "bond_id": "SIM1", "price": 80}))
    assert yields() == [("SIM1", 30)]
    space.load("coupons.csv", f"{header},coupon_pct\n{row},8\n")
    space("rebuild")
    assert yields() == [("SIM1", 35)]
    space("withdraw", "4", "--reason", "A trial")
    assert yields() == [("SIM1", 8)]
    space("withdraw", "1", "--reason", "A trial")
    assert yields() == []


def test_a_determination_from_prices_shows_them_and_verifies(space):
    space.write("inbox/simulated_bonds.csv", pd.DataFrame(BONDS).to_csv(index=False))
    # These come first, and only the register says that they are bonds.
    headed = market().rename(columns={"bond_id": "ISIN", "clean_price": "Price"})
    space.write("inbox/a_simulated_clean_file.csv", headed.to_csv(index=False))
    space.api.refresh(AS_AT)
    space.api.determine("sim", AS_AT, reason="Simulated")
    space("verify", "sim", "--strict")

    frozen = snapshot(Workspace(space.root), determination="sim")
    n_rows = {row.parameter: row.n_rows for row in frozen.rows("sources", kind="bond_prices")}
    assert n_rows == {
        "risk_free": 3 * 21,
        "debt_premium": 4 * 21,
    }
    words, table = price_blocks(frozen, frozen.rows("risk_free_days", term_years=5))
    assert "63 yield(s) of 3 bond(s)" in words and "calendar NZ" in words
    assert table.rows[0][:5] == ["G1", "0", "ACT/365", "T+0", "21"]
    assert "solved from prices" in space("explain", "debt_premium", "--determination", "sim").words
    sheet = list(openpyxl.load_workbook(io.BytesIO(workbook(frozen)))["Yields"].values)
    assert "taken as given" in sheet[1][0]
    assert [row[7] for row in sheet if row[0] == "C1"] == approx(prices("C1", 6)["clean_price"].tolist())

    space.api.load(prices("C1", 7))
    assert space.column("SELECT DISTINCT is_stale FROM wacc") == [True]
    assert "yields_disagree" in set(space.api.refresh(AS_AT).findings["check_name"])
    space("verify", "sim", "--strict")


def test_real_prices_give_the_published_yields(space, shared):
    market = shared / "market"
    space("load", market / "eu-2026" / "bonds.csv", market / "eu-2026-prices", market / "eu-2026" / "bond_yields.csv")
    found = space.api.query(
        "SELECT bond_id, ours.yield_pct, theirs.yield_pct AS published_pct FROM bond_price_yields ours"
        " JOIN bond_yields theirs USING (date, bond_id) JOIN bonds USING (bond_id)"
        " WHERE date = '2026-04-21' AND maturity_date > '2027-04-21'"
    ).set_index("bond_id")
    assert found.loc[["DE0001030708", "XS2574873183"], "yield_pct"].tolist() == approx([2.592513, 3.689285], abs=5e-7)
    assert len(found) == 137
    assert found["yield_pct"].tolist() == approx(found["published_pct"].tolist(), abs=0.006)


def test_real_prices_give_the_risk_free_rate_of_november_2005(shared):
    folder = shared / "market" / "eu-2005"
    frames = {kind: pd.read_csv(folder / f"{kind}.csv") for kind in ("bonds", "bond_prices")}
    rates = api.estimate("2005-11-16", folder / "eu-one-day.toml", **frames).risk_free_rates
    assert rates.set_index("term_years").loc[5, "estimate_pct"] == approx(3.1302, abs=5e-5)


def test_a_day_count_that_we_cannot_solve_loads_but_gives_no_yield_and_is_named():
    register = [made_up.bond("G", "2020-09-01", coupon_pct=4, day_count="30E/360")]
    prices = pd.DataFrame({"date": made_up.AUGUST, "bond_id": "G", "clean_price": 100.5})
    result = api.estimate(made_up.AS_AT, bonds=pd.DataFrame(register), bond_prices=prices)
    [said] = result.findings.query("check_name == 'bond_day_count_other'")["message"]
    assert "30E/360" in said and result.risk_free_rates.empty

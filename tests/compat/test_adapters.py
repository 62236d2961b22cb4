"""Released functions and classes give what arithmetic, or today's calculation, gives."""

from dataclasses import replace
from datetime import date
from importlib import import_module

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from regwacc.model.findings import Alternative
from regwacc.model.frames import records
from regwacc.sql.inputs import read_inputs
from regwacc.transforms.equity.regression import fit_running_sums
from regwacc.transforms.equity.sensitivities import sensitivities
from regwacc.transforms.estimate import estimate
from regwacc.transforms.verification.recomputing import registers
from support.made_up import AS_AT, AUGUST, bond, curve, inputs, judgement, method, one, quotes, shares, spread

DAYS = pd.bdate_range("2014-08-01", "2014-08-31").union(AUGUST)
CORRECTIONS = ["premium-bounds"]


def old(path):
    module, name = path.rsplit(".", 1)
    return getattr(import_module(f"regwacc.transforms.{module}"), name)


@pytest.fixture(scope="module")
def given():
    """Government yields of 4%, a benchmark that pays 6%, and firms whose equity betas are 0.5 and 1."""
    bonds = [bond("G1", date(2017, 1, 1)), bond("G2", date(2030, 1, 1))]
    bonds += [bond("A1", date(2019, 1, 1), "Alpha", "BBB+"), bond("A2", date(2022, 1, 1), "Alpha", "BBB+")]
    yields = [quotes(one["bond_id"], 6.0 if one["rating"] else 4.0, DAYS) for one in bonds]
    made = inputs(bonds=bonds, bond_yields=yields, **shares({"AAA": 0.5, "BBB": 1.0, "CCC": 0.75}, noise=0))
    lists = {kind: getattr(made, kind) for kind in ("judgements", "ratings", "issuer_spreads")}
    return replace(made, **{kind: rows.assign(load_id=1, source_row=1) for kind, rows in lists.items()})


@pytest.fixture(scope="module")
def today(given):
    return estimate(given, method(), [AS_AT], fit_running_sums)


@pytest.fixture(scope="module")
def frozen(given, today):
    tables = today | old("estimate.workings")(given, method(), AS_AT) | registers(given, method(), AS_AT)
    return tables | sensitivities(given, method(), AS_AT, today)


def test_figures_are_those_of_an_estimate(given, today):
    figures = old("estimate.figures")(given, method(), [AS_AT])
    assert {"wacc", "fitted_premiums", "set_aside_quotes"} <= figures.keys() and "findings" not in figures
    for name, table in figures.items():
        assert_frame_equal(table, today[name])


def test_workings_have_only_the_latest_year_and_no_labels(given):
    trailing = method("debt_premium.trailing_years=2")
    workings = old("estimate.workings")(given, trailing, AS_AT)
    days = workings["premium_days"]
    assert days["premium_pct"].tolist() == pytest.approx([2] * 2 * len(AUGUST))
    assert not {"as_at", "year_as_at", "bond_id", "load_id"} & {*days, *workings["risk_free_days"]}
    assert_frame_equal(old("debt_premium.premium_workings")(given, trailing, AS_AT)["premium_days"], days)
    assert_frame_equal(old("risk_free.risk_free_working")(given, trailing, AS_AT), workings["risk_free_days"])
    differences = old("changes.working_differences")
    assert differences(workings, workings) == []
    changed = workings | {"premium_days": days.assign(premium_pct=3.0)}
    assert differences(workings, changed) == ["the working premium_days differs in premium_pct"]


@pytest.mark.parametrize("folder", ["", "bonds."])
def test_each_rate_comes_with_its_findings(given, folder):
    rates, _ = old(f"{folder}risk_free.risk_free_rates")(given, method(), [AS_AT])
    assert set(rates["adopted_pct"]) == {4}
    tables, _ = old(f"{folder}debt_premium.debt_premiums")(given, method(), [AS_AT])
    assert one(tables, "debt_premiums", term_years=5).adopted_pct == 2
    rates, findings = old(f"{folder}risk_free.risk_free_rates")(inputs(), method(), [AS_AT])
    assert rates.empty and {found.check_name for found in findings} == {"risk_free_missing"}


def test_markets_read_themselves_under_any_judgements(given):
    screened = old("bonds.quotes.Quotes")(given, method())
    market = old("bonds.debt_premium.DebtMarket")(given, method(), screened)
    assert old("bonds.risk_free.rate_at")(screened, AS_AT, 7) == 4
    assert list(screened.on(AS_AT).corporate.names) == ["A1", "A2"]
    assert market.observe(AS_AT).estimates[5].estimate_pct == pytest.approx(2)
    without = market.judged_by(screened.judgements.plus("exclude_issuer", ["Alpha"]))
    assert without.observe(AS_AT).estimates[5].estimate_pct is None
    _, findings = old("bonds.fitted_curve.fitted_premiums")(market.bonds.measure(AS_AT), method(), AS_AT)
    assert [found.check_name for found in findings] == ["fitted_premium_missing"]


def test_a_corporate_curve_gives_its_days():
    curves = [curve(2, 3.0), curve(10, 3.0), curve(2, 4.5, name="corporate"), curve(10, 4.5, name="corporate")]
    methodology = method('debt_premium.corporate_curve="corporate"')
    market = old("bonds.debt_premium.DebtMarket")(inputs(curve_yields=curves), methodology)
    assert market.curve_working(AS_AT, 5)["premium_pct"].tolist() == pytest.approx([1.5] * len(AUGUST))
    assert list(market.observe(AS_AT).estimates[5].cautions) == ["debt_premium_proxy"]


@pytest.mark.parametrize("module", ["order_of_regard", "bonds.order_of_regard"])
def test_weighing_gives_its_cautions(module):
    issuer, settings = old(f"{module}.Issuer"), method().debt_premium
    issuers = [issuer("Short", "BBB+", 0, "a", 3, 2.5, "bonds"), issuer("Other", "BBB+", 0, "b", 5, 2.0, "bonds")]
    estimate_pct, floor_pct, _, _, cautions, ceiling_pct = old(f"{module}.weigh")(issuers, 5, settings)
    assert (estimate_pct, floor_pct, ceiling_pct, list(cautions)) == (2.5, 2.5, None, ["debt_premium_bounded"])
    assert old(f"{module}.find_evidence")(issuers, 5, settings) == ([issuers[1]], {})
    assert old(f"{module}.bounds")(issuers[:1], 5, settings) == ({"floor": issuers[0]}, {})


@pytest.mark.parametrize("folder", ["", "equity."])
def test_the_steps_of_the_beta_estimate_follow_one_another(given, folder):
    settings, levering = method().beta, pd.DataFrame({"as_at": [pd.Timestamp(AS_AT)], "debt_beta": 0.0, "k": 1.0})
    firms = list(old(f"{folder}equity_betas.usable_firms")(given, method(), [AS_AT], []))
    betas, findings = old(f"{folder}equity_betas.equity_betas")(firms, settings, fit_running_sums)
    sheets = old(f"{folder}asset_betas.year_ends")(given)
    leverage, doubts = old(f"{folder}asset_betas.average_leverage")(sheets, betas, settings)
    sample = old(f"{folder}asset_betas.sample_betas")(
        old(f"{folder}asset_betas.asset_betas")(betas, leverage, levering)
    )
    [(_, asset_beta, _, leverage_pct, n_firms)] = records(
        old(f"{folder}asset_betas.market_estimate")(sample, ["weekly"])
    )
    assert (asset_beta, leverage_pct, n_firms) == pytest.approx((0.75 * 0.6, 40, 3), abs=0.005)
    assert findings == doubts == []


def test_a_review_of_the_steps_is_todays_audit(given, today):
    market, sheets = old("bonds.debt_premium.DebtMarket")(given, method()), old("equity.asset_betas.year_ends")(given)
    review = old("accounting.review.Review")(given, market, [AS_AT])
    levering = old("estimate.levering_terms")(method(), [AS_AT], old("estimate.adopted_rates")(today))
    [batch] = old("equity.windows.batches")(given, method(), [AS_AT])
    betas = batch.betas(review.windows.watching(batch, batch.firms([])), sheets, levering, fit_running_sums, [])
    fitted = [old("equity.windows.Fitted")(batch, betas, [])]
    assert_frame_equal(betas, today["comparator_betas"])
    tables = review.tables(today, fitted, sheets, [], True)
    assert_frame_equal(tables["input_usage"], today["input_usage"])
    pricing = old("accounting.pricing.Pricing")(market, today)
    assert_frame_equal(pricing.influence(AS_AT, today["input_usage"]), today["influence"])
    ledger = old("accounting.ledger.Ledger")()
    old("accounting.bonds.BondAccounts")(given, market, ledger).enter(AS_AT)
    usage, _ = review.windows.close(fitted, sheets)
    assert {*ledger.frame()["subject"], *usage["subject"]} == set(today["input_usage"]["subject"])
    reach = old("accounting.reach.Reach")(market, AS_AT, AS_AT, 5)
    assert reach.has_issuer("alpha") and reach.has_quote("G1", "risk_free") and not reach.has_quote("A1", "risk_free")


def test_an_appraisal_prices_an_alternative():
    spreads = [spread("Low", "BBB+", 5, 2.0), spread("High", "BBB+", 5, 3.0)]
    given = inputs(issuer_spreads=spreads, judgements=[judgement("risk_free_pct", 5, 4)])
    appraisal = old("accounting.appraisal.Appraisal")(old("bonds.debt_premium.DebtMarket")(given, method()), AS_AT)
    assert appraisal.rates()[:2] == (4, 2.5)
    assert appraisal.rates(Alternative("without_issuer", "High"))[:2] == (4, 2)


def test_verification_takes_workings_of_the_released_shape(given, frozen):
    unsupported, recompute = old("verification.arithmetic.unsupported"), old("verification.recomputing.recompute")
    assert unsupported(frozen, method(), AS_AT, CORRECTIONS) == []
    tables, differences = recompute(frozen, method(), AS_AT, given, [])
    assert differences == []
    assert_frame_equal(tables["premium_days"], frozen["premium_days"])
    forged = frozen | {"premium_days": frozen["premium_days"].assign(quoted_pct=7.0)}
    assert {found.name for found in unsupported(forged, method(), AS_AT, CORRECTIONS)} == {"premium_days.yield_pct"}
    assert old("verification.arithmetic.unsupported_figures")(forged, method(), AS_AT, CORRECTIONS) == []
    against_inputs = old("verification.against_inputs.input_differences")(forged, given, method(), AS_AT)
    assert {(found.before, found.after) for found in against_inputs} == {(7, 6)}


def test_the_needed_inputs_are_fewer_and_give_the_same_wacc(given, frozen):
    needed = old("verification.needed.needed_inputs")(given, frozen, method(), AS_AT)
    assert len(needed.bond_yields) == 4 * len(AUGUST)
    assert_frame_equal(estimate(needed, method(), [AS_AT], fit_running_sums)["wacc"], frozen["wacc"])


def test_source_files_traces_workings_that_name_no_loads(market_template):
    from regwacc.sql.lineage import source_files
    from regwacc.workspace.determinations.snapshots import gather
    from regwacc.workspace.folder import Workspace

    as_at = date(2026, 6, 1)
    with Workspace(market_template.root).read() as connection:
        loaded = read_inputs(connection)
        gathered = gather(connection, loaded, method(), as_at, old("estimate.figures")(loaded, method(), [as_at]))
        traced = source_files(connection, old("estimate.workings")(loaded, method(), as_at), as_at, {})
    assert list(traced["parameter"].unique()) == ["risk_free", "debt_premium", "beta", "leverage"]
    # With no methodology to go by, it names every earlier rating and not only those in force.
    traced, sources = (
        {tuple(row) for row in records(table) if row.kind != "ratings"} for table in (traced, gathered["sources"])
    )
    assert traced == sources

"""The Python interface gives what the commands give, quietly, and leaves nothing open."""

import io
from datetime import date, datetime

import duckdb
import pandas as pd
import pytest
from filelock import FileLock
from pandas.testing import assert_frame_equal
from pytest import approx

from regwacc import api
from regwacc.model.results import RESULTS
from regwacc.workspace.demo.simulated_market import simulated_market
from support.made_up import RATES, shares

JUDGEMENTS = pd.read_csv(io.StringIO(RATES))


def vanilla(risk_free=4, premium=2):
    return (risk_free + premium + 0.35) * 0.44 + (risk_free * 0.72 + 0.61 * 7) * 0.56


def test_a_whole_job_prints_nothing_and_holds_nothing_between_calls(tmp_path, capfd):
    space = api.Workspace.create(tmp_path / "new")
    assert space.load(JUDGEMENTS, kind="judgements")["n_new"].tolist() == [2]
    result = space.refresh("2015-09-01")
    assert result.wacc.query("service == 'edb' and percentile == 50")["vanilla_pct"].item() == approx(vanilla())
    assert space.determine("d", date(2015, 9, 1)).main_wacc_pct == result.main_wacc_pct == space.result().main_wacc_pct
    assert "d verifies" in str(space.verify("d", strict=True))
    assert "judged: Made up" in str(space.explain("risk_free", determination="d"))
    assert space.diff("d", datetime(2015, 9, 1))["change_pct"].tolist() == [0]
    assert space.report(tmp_path / "d.xlsx", determination="d").exists() and space.export(tmp_path / "views")
    assert space.reload().empty and space.rebuild() == 1 and space.status().inbox == []
    assert space.withdraw(1)["file_name"].tolist() == ["judgements DataFrame.csv"]
    assert not space.backfill("2015-08", "2015-09").is_complete
    with FileLock(space.path / ".regwacc/lock", timeout=0), duckdb.connect(space.path / "warehouse.duckdb"):
        assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_each_table_is_its_view_and_estimate_gives_the_same_with_no_files(market, tmp_path, monkeypatch):
    files = dict(simulated_market(date(2026, 6, 1), n_firms=4, price_years=6, yield_years=1))
    frames = {name[10:-4]: frame for name, frame in files.items() if "/" not in name}
    frames["prices"] = pd.concat(frame.assign(symbol=name[17:-4]) for name, frame in files.items() if "/" in name)
    (empty := tmp_path / "empty").mkdir()
    monkeypatch.chdir(empty)
    stored, loose = market.api.refresh("2026-06-01"), api.estimate("2026-06-01", **frames)
    assert not list(empty.iterdir()) and set(api.Result.__annotations__) == set(RESULTS)
    for name, table in RESULTS.items():
        view = market.api.query(f"FROM {name} WHERE as_at = '2026-06-01' ORDER BY {', '.join(table.key_columns)}")
        assert_frame_equal(getattr(stored, name), view.astype(getattr(stored, name).dtypes.to_dict()))
        if name != "findings":  # only the files are named as simulated
            assert_frame_equal(getattr(stored, name), getattr(loose, name))


def test_prices_may_be_wide_or_indexed_by_date(space):
    market = shares({"A": 0.7, "B": 0.5})
    wide = market["prices"].pivot(index="date", columns="symbol", values="adj_close").rename_axis(index=None)
    long, across = (api.estimate("2015-09-01", **market | {"prices": p}) for p in (market["prices"], wide))
    assert across.comparator_betas["equity_beta"].tolist() == long.comparator_betas["equity_beta"].tolist() != []
    one = wide[["A"]].rename(columns={"A": "Close"})
    with pytest.raises(api.RegwaccError, match="whose prices"):
        space.api.load(one, kind="prices")
    assert space.api.load(one, symbol="A")["n_new"].tolist() == [len(wide)]


def test_settings_and_the_calculator_agree_with_an_estimate():
    settings = {"leverage_pct": 30, "percentiles": [10, 50], "period_start": date(2016, 4, 1)}
    result = api.estimate(["2015-09-01"], judgements=JUDGEMENTS, settings=settings)
    assert_frame_equal(result.wacc, api.wacc("2015-09-01", 4, 2, term=5, settings=settings).table)
    assert set(result.wacc["methodology"]) == {"nz-im-2010+set"} and set(result.wacc["leverage_pct"]) == {30}


def test_a_notebook_shows_the_parameters_with_users_text_as_text():
    page = api.estimate("2015-09-01", judgements=JUDGEMENTS.assign(reason="<b>Why"))._repr_html_()
    assert "<td>Risk-free rate, 5 years (%)</td><td>4.00</td>" in page and "&lt;b&gt;Why" in page and "<b>" not in page


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda space: api.Workspace(space.path / "inbox"), "is not a workspace"),
        (lambda space: api.Workspace.create(space.path / "regwacc.toml" / "inside"), "Check the path"),
        (lambda space: space.refresh("1 June"), "is not a date"),
        (lambda space: space.refresh(pd.NaT), "is not a date"),
        (lambda space: space.query("SELEC 1"), "syntax error"),
        (lambda space: space.load(42), "Give a pandas DataFrame"),
        (lambda space: space.load(JUDGEMENTS, unit="pct"), "percent, fraction, bp"),
        (lambda space: space.verify("none"), "no determination"),
        (lambda space: space.refresh("2015-09-01").main_wacc_pct, "lacks the 5-year"),
        (lambda space: api.estimate("2015-09-01", judgements=JUDGEMENTS.assign(value=0.04)), "row 2.*fraction"),
        (lambda space: api.estimate("2015-09-01", bonds=JUDGEMENTS), "bonds DataFrame"),
        (lambda space: api.wacc("2015-09-01", 464, 2), "in per cent"),
    ],
)
def test_a_slip_raises_the_one_error_with_its_cure(space, call, message):
    with pytest.raises(api.RegwaccError, match=message):
        call(space.api)


def test_a_calculator_takes_a_dataframe():
    years = {
        "year": [1, 2],
        "opening_assets": [9, None],
        "cash_flow": [10, 12],
        "depreciation": [6, 7],
        "capex": [3, 1],
    }
    table = api.excess_earnings(pd.DataFrame(years).assign(wacc_pct=[10, 9])).table
    assert table["excess"].tolist() == approx([3.1, 4.46])  # Lally 3.1

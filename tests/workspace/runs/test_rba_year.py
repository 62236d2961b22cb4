"""A year of scheduled refreshes against a loopback server that publishes simulated tables F2 and F3."""

import tomllib

import pandas as pd
import pytest
from pytest import approx

from support.commands import Space, regwacc
from support.made_up import australian_curves
from support.publisher import Publisher

pytestmark = pytest.mark.slow
CURVES = australian_curves("2004-01-01", "2015-12-31").assign(yield_pct=lambda rows: rows["yield_pct"] / 4 + 3)


def table(rows, ids):
    """In the RBA's layout. `ids` gives each column's series id, from its curve and term."""
    columns = {}
    for (name, term), own in rows.groupby(["curve", "term_years"]):
        for column, series_id in ids(name, term).items():
            columns[series_id] = own.set_index("date")[column].round(4)
    wide = pd.DataFrame(columns)
    head = f"Simulated table\nTitle,{','.join(wide)}\nSeries ID,{','.join(wide)}\n"
    return (head + wide.to_csv(header=False, date_format="%d-%b-%Y")).encode()


def post(server, today, is_late=False, revision=0.0):
    known = CURVES[CURVES["date"] < today]
    server.serve(
        "/f2-data.csv", table(known.query("curve == 'au_government'"), lambda *_: {"yield_pct": "FCMYGBAG10D"})
    )
    corporate = known.query("curve != 'au_government'")
    corporate = corporate[corporate["date"] < today - pd.Timedelta(days=20 * is_late)]
    corporate = corporate.assign(yield_pct=corporate["yield_pct"] + revision * (corporate["date"] == "2010-06-30"))

    def ids(name, term):
        series = f"{name[3:].upper()}{term}M"
        return {"yield_pct": f"FNFY{series}", "effective_term_years": f"FNFT{series}"}

    server.serve("/f3-data.csv", table(corporate, ids))


def test_each_month_gets_its_wacc_and_a_late_or_revised_table_is_caught_up(tmp_path):
    regwacc("init", tmp_path / "australia", "--methodology", "au-aer-2022", "--online")
    space, server = Space(tmp_path / "australia"), Publisher()
    config = (space.root / "regwacc.toml").read_text()
    assert [name for name, source in tomllib.loads(config)["sources"].items() if source["enabled"]] == ["rba"]
    assert not list(space.inbox.iterdir())
    local = f'[sources.rba]\nbase_url = "{server.url}"\nseconds_between_requests = 0\n'
    space.write("regwacc.toml", config.replace("[sources.rba]\n", local))
    clean, said = space.copy(tmp_path / "clean"), {}
    for as_at in pd.date_range("2015-01-01", "2015-12-01", freq="MS"):
        is_late = as_at.month in (3, 8)
        post(server, as_at + pd.Timedelta(days=9), is_late, revision=0.3 * (as_at.month >= 6))
        said[as_at.month] = space.refresh(as_at.date(), "--catch-up", status=3 if is_late else 0).words

    assert "au_bbb has no 10-year value in February 2015" in said[3]
    assert "2015-03-01, as it had no main WACC" in said[4] and "2015-01-01, as it was out of date" in said[6]
    assert [month for month, words in said.items() if "Caught up" in words] == [4, 6, 9]
    assert "21 values are unconfirmed" in said[12] and "leverage_pct" not in said[12]
    assert set(server.paths) == {"/f2-data.csv", "/f3-data.csv"}
    clean.api.backfill("2015-01-01", "2015-12-01")
    waccs = "SELECT vanilla_pct FROM wacc WHERE is_main AND NOT is_stale ORDER BY as_at"
    assert len(space.column(waccs)) == 12 and space.column(waccs) == approx(clean.column(waccs))
    assert "f3-data.csv" in space("explain", "cost_of_debt").words
    server.shutdown()

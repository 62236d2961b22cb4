"""Volumes, bids, asks, tags and reasons, from the load to the views, the inputs and a pack."""

import io
import zipfile
from datetime import date

import pandas as pd
import pytest

from regwacc.sources.layouts import plain
from regwacc.sql.database import reading
from regwacc.sql.inputs import active_loads, read_inputs
from regwacc.sql.results import earliest_reach
from regwacc.workspace.packs.checking import as_inputs
from regwacc.workspace.store.loaded_rows import _with_later_lacks

DAYS = [f"2015-08-{day}" for day in range(10, 15)]
FIRM = "symbol,name,country,sector,index_symbol{}\nNETA,Net A,US,gas,IDX{}\n"


def prices(close, days=DAYS, **more):
    return pd.DataFrame({"date": days, "symbol": "NETA", "close": close, **more}).to_csv(index=False)


def opened(space):
    return reading(space.warehouse, space.root / "no-spare")


def test_they_outlast_a_file_without_them_and_are_not_rescaled(space):
    space.load("a.csv", prices(10, volume=100, bid=9.9, ask=10.1))
    space.load("b.csv", prices(5, DAYS[1:]))
    assert space.row("SELECT DISTINCT close, volume, bid, ask FROM prices") == (5, 100, 9.9, 10.1)
    space.load("c.csv", prices(5, DAYS[-1:], volume=0))
    revised = "SELECT column_name, old_value, new_value FROM revisions WHERE column_name <> 'close'"
    assert space.row(revised) == ("volume", "100.0", "0.0")


@pytest.mark.parametrize("span", [None, (date(2015, 8, 10), date(2015, 8, 11))])
def test_the_inputs_have_only_the_columns_with_a_value_in_force(space, span):
    space.load("a.csv", prices(10))
    space.load("b.csv", prices(10, DAYS[-1:], volume=5))
    space.load("c.csv", prices(10, bid=9))
    space("withdraw", "c.csv", "--reason", "Made up")
    with opened(space) as connection:
        found = read_inputs(connection, span).prices
    assert list(found) == ["date", "symbol", "close", "adj_close", "volume"] and found["volume"].dtype == float


def test_new_volumes_for_the_same_prices_reach_the_dates_after_their_first(space):
    space.load("a.csv", prices(10))
    space.load("b.csv", prices(10, DAYS[2:], volume=5))
    with opened(space) as connection:
        assert earliest_reach(connection, active_loads(connection)[-1:]) == date(2015, 8, 12)


def test_reload_picks_them_up_and_leaves_other_files_alone(space, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(plain, "trading_positions", lambda headers: {})
        space.load("a.csv", prices(10, volume=100))
        space.load("b.csv", prices(10).replace("NETA", "NETB"))
    assert space.row("SELECT count(volume) FROM prices") == (0,)
    said = space("reload").words
    assert "the column volume is new" in said and "b.csv" not in said
    assert space.row("SELECT sum(volume) FROM prices") == (500,)


def test_tags_and_reasons_last_until_a_file_has_them_again(space):
    space.load("a.csv", FIRM.format(",tags,reason", ",Pure play; US;gas;big;old;listed,Mostly regulated"))
    space.load("b.csv", FIRM.format("", ""))
    kept = ("Pure play; US;gas;big;old;listed", "Mostly regulated")
    assert space.row("SELECT tags, reason FROM comparators") == kept
    space.load("c.csv", FIRM.format(",tags", ","))
    assert space.row("SELECT tags, reason FROM comparators") == (None, "Mostly regulated")


def test_comparators_archived_before_there_were_tags_are_known_to_lack_them():
    rows = _with_later_lacks("comparators", pd.DataFrame({"lacks": ["sec_cik", None]}))
    assert rows["lacks"].tolist() == ["sec_cik tags reason", "tags reason"]


@pytest.mark.slow
def test_a_pack_carries_them(market, tmp_path):
    with opened(market) as connection:
        rows = connection.sql("FROM prices SEMI JOIN (FROM comparators ORDER BY symbol LIMIT 1) USING (symbol)").df()
    market.load("volumes.csv", rows[["date", "symbol", "adj_close"]].assign(volume=7).to_csv(index=False))
    market("determine", "d", "--as-at", "2026-06-01")
    market("pack", "d", "--out", path := tmp_path / "d.zip")
    with zipfile.ZipFile(path) as pack:
        packed = as_inputs({"prices": pd.read_parquet(io.BytesIO(pack.read("inputs/prices.parquet")))}).prices
    assert set(packed["volume"].dropna()) == {7} and "bid" not in packed
    market("verify", path)

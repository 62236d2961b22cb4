import json

import duckdb
import pandas as pd
import pytest
from pytest import approx

from regwacc.reports.text.explain import TOPICS
from regwacc.transforms.equity import sensitivities
from support.commands import reseal
from support.made_up import RATES

pytestmark = pytest.mark.slow

FROZEN = "SELECT * EXCLUDE (name, frozen_at, frozen_by, override_reason) FROM determinations ORDER BY ALL"


def test_nothing_loaded_withdrawn_or_run_later_changes_a_determination(determined):
    frozen, explained = determined.query(FROZEN), determined("explain", "risk_free", "--determination", "june").out
    assert frozen == determined.query("FROM wacc WHERE as_at = '2026-06-01' ORDER BY ALL")
    determined.load("fix.csv", "date,bond_id,yield_pct\n2026-05-14,SIM-GOV-4,9\n2026-05-15,SIM-GOV-4,9\n")
    determined("withdraw", "SIM01.csv")
    determined.refresh("2026-06-01")
    assert determined.query(FROZEN) == frozen != determined.query("FROM wacc WHERE as_at = '2026-06-01' ORDER BY ALL")
    assert determined("explain", "risk_free", "--determination", "june").out == explained
    assert "june verifies" in determined("verify", "june").out


@pytest.mark.parametrize(
    ("name", "message"), [("JUNE", "already"), ("../up", "cannot name"), ("2026-06-01", "cannot name")]
)
def test_a_name_cannot_be_reused_or_be_a_path(determined, name, message):
    assert message in determined("determine", name, "--as-at", "2026-05-01", status=1).err


def test_error_findings_need_a_reason(space):
    space.load("rates.csv", RATES)
    space.write("inbox/late.csv", "date,bond_id,yield_pct\n2015-08-03,A,4.5\n")
    assert "inbox/late.csv is not loaded" in space("determine", "d", "--as-at", "2015-09-01", status=1).err
    assert not space.query("FROM runs") and not list((space.root / "determinations").iterdir())
    space("determine", "d", "--as-at", "2015-09-01", "--reason", "It came after the cut-off")
    assert space.value("SELECT DISTINCT override_reason FROM determinations") == "It came after the cut-off"
    assert space.column("SELECT file_name FROM loads") == ["rates.csv"]
    space("verify", "d")


def test_a_determination_keeps_its_methodology_when_the_file_is_gone(space):
    space.load("rates.csv", RATES)
    file = space.write("low.toml", 'extends = "nz-im-2010"\nleverage_pct = 30\n')
    space.refresh("2015-09-01", "-m", "low.toml")
    space("determine", "d", "--as-at", "2015-09-01", "-m", "low")
    file.unlink()
    assert "x 0.3 / (1 - 0.3)" in space("explain", "wacc").out
    space("verify", "d")
    assert space.row("SELECT DISTINCT methodology, leverage_pct FROM determinations") == ("low", 30)


@pytest.mark.parametrize("is_removed", [False, True])
def test_verify_fails_on_a_damaged_file(determined, is_removed):
    digest = determined.value("SELECT sha256 FROM loads WHERE file_name = 'SIM01.csv'")
    for path, named in (
        (determined.root / "archive" / digest, "SIM01.csv"),
        (determined.root / "determinations/june/wacc.csv", "wacc.csv"),
    ):
        path.unlink() if is_removed else path.write_bytes(path.read_bytes().replace(b"1", b"2", 1))
        assert named in determined("verify", "june", status=1).err


@pytest.mark.parametrize(
    ("table", "column", "message"),
    [
        ("wacc", "vanilla_pct", "vanilla_pct is frozen as"),
        ("returns", "share_return", "a fresh fit to the frozen returns gives"),
        ("risk_free_days", "government_pct", "risk_free_days differs"),
    ],
)
def test_verify_fails_on_an_edit_even_with_the_checksums_redone(determined, table, column, message):
    folder = determined.root / "determinations/june"
    frame = pd.read_parquet(folder / f"{table}.parquet")
    frame.loc[0, column] += 1e-4
    frame.to_parquet(folder / f"{table}.parquet")
    reseal(folder)
    determined.warehouse.unlink()
    assert message in determined("verify", "june", status=1).err


def test_verify_notices_an_edited_view(determined):
    with duckdb.connect(determined.warehouse) as connection:
        connection.execute("UPDATE store.determination_wacc SET vanilla_pct = 9")
    assert "view differs" in determined("verify", "june", status=1).err


def test_diff_gives_each_parameter_its_part(space):
    space.load(
        "rates.csv", RATES + "2015-10-01,risk_free_pct,5,4.5,Made up\n2015-10-01,debt_premium_pct,5,1.8,Made up\n"
    )
    space("determine", "first", "--as-at", "2015-09-01")
    space.refresh("2015-10-01", "-m", "nz-im-2010", "-m", "nz-im-2014")
    parts = {
        row["parameter"]: row["change_pct"] for row in space("diff", "first", "2015-10-01", "--format", "json").rows
    }
    expected = {"risk_free_pct": 0.5 * (0.44 + 0.56 * 0.72), "debt_premium_pct": -0.2 * 0.44}
    assert parts == approx(expected | {"total": sum(expected.values())})
    assert "Percentile" in space("diff", "2015-10-01", "2015-10-01@nz-im-2014").out


def test_every_parameter_is_explained_with_data_or_without(determined_template, space):
    space.refresh("2015-09-01", status=3)
    for parameter in TOPICS:
        assert " = " in determined_template("explain", parameter, "--determination", "june").out, parameter
        assert "nz-im-2010 as at 2015-09-01" in space("explain", parameter).out, parameter


def test_a_methodology_that_is_not_the_determinations_own_is_not_passed_over_in_silence(determined_template):
    explain = ("explain", "wacc", "--determination", "june", "-m")
    assert "under nz-im-2010, not nz-im-2023" in determined_template(*explain, "nz-im-2023").words
    assert "shown as frozen" not in determined_template(*explain, "nz-im-2010").words


def test_an_explanation_has_the_numbers_the_reasons_and_the_files(market):
    market.load(
        "out.csv",
        "as_at,parameter,subject,value,reason\n,exclude_bond,SIM-CORP-4,,Barely"
        " traded\n,exclude_comparator,SIM02,,Under offer\n",
    )
    market.refresh("2026-06-01")
    premium, beta = (
        market("explain", name, "--as-at", "2026-06-01").words for name in ("debt_premium_pct", "asset-beta")
    )
    assert (
        "estimate ="
        f" {market.value('SELECT estimate_pct FROM debt_premiums ORDER BY as_at DESC, term_years DESC LIMIT 1'):.4f}%"
        in premium
    )
    assert "SIM-CORP-4 is left out by judgement: Barely traded" in premium and "rated more than 2 notches" in premium
    assert market.value("SELECT sha256 FROM loads WHERE kind = 'bond_yields'") in premium
    assert "SIM01.csv" not in premium.partition("Source files")[2]
    assert "Under offer" in beta and "SIM01.csv" in beta and "SIM02.csv" not in beta.partition("Source files")[2]


def test_the_macros_give_the_annual_tables(determined_template):
    space, dates = determined_template, "['2026-04-01', '2026-06-01']"
    table = {
        row["parameter"]: row for row in space.query("FROM determination_parameters('june') WHERE service = 'edb'")
    }
    assert (table["asset_beta"]["value"], table["asset_beta"]["standard_error"]) == (0.34, 0.13)
    assert table["vanilla_pct, percentile 75"]["value"] == space.value(
        "SELECT vanilla_pct FROM determinations WHERE is_main"
    )
    assert space.column("SELECT category FROM table_h4('2026-06-01')") == list("aabcdde")
    chosen = "WHERE frequency = 'weekly' AND as_at <> '2026-05-01' AND"
    firm = space.column(f"SELECT asset_beta FROM comparator_betas {chosen} symbol = 'SIM01'")
    assert space.row(
        f"SELECT n_windows, asset_beta FROM table_h18({dates}) WHERE (symbol, frequency) = ('SIM01', 'weekly')"
    ) == approx((2, sum(firm) / 2))
    for macro, column in (("table_h19", "asset_beta"), ("table_h20", "asset_beta_sd")):
        values = space.column(f"SELECT {column} FROM sample_betas {chosen} sector = 'all'")
        summary = space.row(
            f"SELECT mean, lowest, highest FROM {macro}({dates}) WHERE (sector, frequency) = ('all', 'weekly')"
        )
        assert summary == approx((sum(values) / 2, min(values), max(values)))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("table_h19(['2026-06-01', '2026-05-31'])", "2026-05-31"),
        ("table_h4('2020-01-01')", "2020-01-01"),
        ("determination_parameters('july')", "july"),
        ("table_h18(['2026-06-01'], method := 'typo')", "typo"),
    ],
)
def test_a_macro_never_gives_a_short_table_for_what_was_not_run(determined_template, call, named):
    assert named in determined_template("query", f"FROM {call}", status=1).err


def test_a_determination_from_a_newer_version_is_refused(determined):
    path = determined.root / "determinations/june/determination.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 99}))
    reseal(path.parent)
    assert "newer regwacc" in determined("verify", "june", status=1).err


def test_a_later_version_with_more_sensitivities_still_verifies(determined, monkeypatch):
    screens = sensitivities._screens
    more = lambda sample: [*screens(sample), sample.refit("screen", "a later addition", min_market_cap=1)]  # noqa: E731
    monkeypatch.setattr(sensitivities, "_screens", more)
    assert "june verifies" in determined("verify", "june").out


def test_a_trailing_average_names_the_files_of_its_earlier_years(space):
    space.write("mine.toml", 'extends = "nz-im-2010"\n[debt_premium]\ntrailing_years = 2\n')
    space.load("earlier.csv", "as_at,parameter,subject,value,reason\n2014-09-01,debt_premium_pct,5,3,Made up\n")
    space.load("rates.csv", RATES)
    space.refresh("2015-09-01", "-m", "mine")
    assert "earlier.csv" in space("explain", "debt_premium").out

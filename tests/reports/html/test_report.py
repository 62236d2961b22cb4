import json
import re

import duckdb
import pandas as pd
import pytest

from regwacc.reports.text.formatting import before_rounding
from regwacc.sql.database import public_views
from support.browser import chromium
from support.made_up import RATES

pytestmark = pytest.mark.slow


def page_of(space, path, *options):
    space("report", "--out", path, *options)
    return path.read_text(encoding="utf-8")


def words(page):
    return " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL).split())


@pytest.fixture(scope="module")
def june(determined_template, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "june.html"
    return path, page_of(determined_template, path, "--determination", "june")


def test_the_report_opens_with_the_answer_and_then_gives_the_evidence(june, determined_template):
    text = words(june[1])
    main = determined_template.value("SELECT vanilla_pct FROM determinations WHERE is_main")
    order = [
        f"{main:.2f}% Main WACC",
        "Parameters",
        "What moved since 1 May 2026",
        "Findings that bear",
        "History",
        "Risk-free rate at",
    ]
    order += ["Debt premium at", "Betas and leverage", "What the choice of beta", "Judgements", "Sources"]
    assert [text.index(part) for part in order] == sorted(text.index(part) for part in order)
    assert june[1].count("<img ") == 9 and "Determination june" in text and "describe no real market" in text
    assert all(digest in text for digest in determined_template.column("SELECT sha256 FROM loads"))


def test_chromium_shows_it_with_no_errors_and_no_requests(june, tmp_path):
    done = chromium(tmp_path, f"--log-net-log={tmp_path / 'net.json'}", "--dump-dom", june[0].as_uri())
    assert done.status == 0 and "Main WACC" in done.out and "CONSOLE" not in done.err
    # The browser's own requests have no page as their initiator.
    requests = [event.get("params", {}) for event in json.loads((tmp_path / "net.json").read_text())["events"]]
    assert not [
        r
        for r in requests
        if "url" in r and r.get("initiator", "not an origin") != "not an origin" and "google" not in r["initiator"]
    ]
    assert set(re.findall(r'(?:src|href)="(\w+):', june[1])) == {"data"} and "url(" not in june[1]


def test_judged_and_proxy_figures_are_marked_and_missing_parts_say_what_is_missing(space, tmp_path):
    space.refresh("2015-09-01", status=3)
    text = words(page_of(space, tmp_path / "empty.html"))
    assert (
        "There is no main WACC" in text
        and "No NZD government yields are loaded" in text
        and "no comparators are loaded" in text
    )
    space("report", "--out", tmp_path / "empty.xlsx")
    space.load("rates.csv", RATES.replace("risk_free_pct,5", "risk_free_pct,3"))
    space.load("curve.csv", "date,curve,term_years,yield_pct,is_month_average\n2015-08,nz_government,5,4,true\n")
    space.refresh("2015-09-01")
    text = words(page_of(space, tmp_path / "judged.html"))
    assert "Risk-free rate, 5 years (%) 4.04 proxy" in text and "Debt premium, 5 years (%) 2.00 judged none" in text
    assert "Debt premium, 4 years (%) missing" in text and "debt_premium_pct 5 2.00 Made up" in text


@pytest.mark.parametrize("file_format", ["parquet", "csv"])
def test_export_writes_every_view_and_the_dictionary(determined_template, tmp_path, file_format):
    determined_template("export", tmp_path, "--format", file_format)
    assert {path.name for path in tmp_path.iterdir()} == {
        "data-dictionary.md",
        *(f"{view}.{file_format}" for view in public_views()),
    }
    path = tmp_path / f"wacc.{file_format}"
    exported = pd.read_parquet(path) if file_format == "parquet" else pd.read_csv(path)
    assert sorted(exported["vanilla_pct"]) == determined_template.column("SELECT vanilla_pct FROM wacc ORDER BY ALL")


def test_every_public_view_and_column_has_a_comment(blank):
    with duckdb.connect(blank.warehouse, read_only=True) as connection:
        views = connection.sql(
            "SELECT view_name, comment FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"
        ).fetchall()
        columns = connection.sql(
            "SELECT comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal"
        ).fetchall()
    assert {view for view, comment in views if comment} == {view for view, _ in views} == set(public_views())
    assert columns and all(comment for (comment,) in columns)


def test_an_estimate_never_seems_to_have_been_rounded_the_wrong_way():
    shown = [before_rounding(value, 0.01) for value in (4.224993, 4.2247, 4.225, 4.3328, None)]
    assert shown == ["4.22499", "4.2247", "4.225", "4.333", ""]

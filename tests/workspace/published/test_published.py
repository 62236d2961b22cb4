"""The published folder: what it holds, what it must not hold, and what happens when it cannot be written."""

import html
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

from regwacc.model.tables import REGISTRY
from regwacc.workspace.published import own_files
from support.browser import chromium
from support.commands import in_new_process
from support.templates import made_once

NAME = "=1+1 <b>Ōtaki</b>"
RATES = (
    "as_at,parameter,subject,value,reason\n"
    "2015-09-01,risk_free_pct,5,4,Made up\n2015-09-01,debt_premium_pct,5,{premium},Made up\n"
)


def switch_on(space, folder="published", more=""):
    with (space.root / "regwacc.toml").open("a", encoding="utf-8") as file:
        file.write(f"\n{more}\n[publish]\nfolder = '{folder}'\n")
    return space.root / folder


def words(folder):
    body = (folder / "index.html").read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def judge(space, premium):
    space.load("rates.csv", RATES.format(premium=premium))
    return space.refresh("2015-09-01")


def premiums(folder):
    return set(pd.read_csv(folder / "wacc.csv")["debt_premium_pct"])


@pytest.fixture(scope="module")
def full(determined_template, tmp_path_factory):
    def make(root):
        space = determined_template.copy(root)
        switch_on(space, more="[outlook]\nas_at = [2027-06-01]")
        space.refresh("2026-06-01")
        space("approve", "june", "--by", NAME)

    return made_once(tmp_path_factory, "published", make)


def test_it_is_off_until_a_folder_is_named(space):
    script = "import sys; from regwacc import api; api.Workspace(sys.argv[1]).publish(); print(*sys.modules)"
    done = in_new_process(sys.executable, "-c", script, space.root)
    assert done.status == 0 and "matplotlib" not in done.out.split() and not list(space.root.rglob("index.html"))


def test_it_holds_the_views_of_figures_and_no_market_data(full):
    folder = full.root / "published"
    views = {path.stem for path in folder.glob("*.csv")}
    assert views == {path.stem for path in folder.glob("*.parquet")}
    assert {"wacc", "risk_free_rates", "comparator_betas", "determinations", "approvals", "outlook"} <= views
    assert not views & {name for name, table in REGISTRY.items() if table.has_market_data or table.role == "input"}
    expected = full.column("SELECT vanilla_pct FROM wacc ORDER BY ALL")
    assert sorted(pd.read_parquet(folder / "wacc.parquet")["vanilla_pct"]) == expected
    assert sorted(pd.read_csv(folder / "wacc.csv")["vanilla_pct"]) == pytest.approx(expected)
    assert full("check").status == 0


def test_the_page_shows_the_figures_the_outlook_and_the_approvers(full):
    text = words(full.root / "published")
    wacc = full.value("SELECT vanilla_pct FROM wacc WHERE is_main AND as_at = '2026-06-01'")
    assert f"As at 1 June 2026, the main WACC is {wacc:.2f}%" in text and "describe no real market" in text
    assert f"as at 1 June 2027 would be {full.value('SELECT wacc_pct FROM outlook'):.2f}%" in text
    assert "The outlook is a projection" in text and "Share prices 29 May 2026" in text
    assert "simulated “june”" in text and f"Approved by {NAME} on" in text
    assert list(pd.read_csv(full.root / "published/approvals.csv")["approved_by"]) == [f"'{NAME}"]


def test_a_doubt_is_told_without_the_quote_that_raised_it(market):
    folder = switch_on(market)
    bond = market.value("SELECT lower_name FROM risk_free_days WHERE as_at = '2026-06-01' AND term_years = 5 LIMIT 1")
    market.load("slip.csv", f"date,bond_id,yield_pct\n2026-05-13,{bond},8.76\n")
    assert "The latest result under nz-im-2010 is out of date" in words(folder)
    market.refresh("2026-06-01")
    assert market.value("SELECT count(*) FROM findings WHERE message LIKE '%8.76%'")
    text = words(folder)
    assert "The doubts that matter" in text and "8.76" not in text and "The latest result" not in text


def test_a_date_with_no_wacc_is_named_and_the_one_before_is_shown(space):
    folder = switch_on(space)
    space("publish")
    assert "There are no results yet" in words(folder)
    space.refresh("2015-10-01", status=3)
    assert "has no WACC as at 1 October 2015" in words(folder) and "the main WACC is" not in words(folder)
    judge(space, 2)
    assert "has no WACC as at 1 October 2015. The latest is as at 1 September 2015." in words(folder)
    space.api.determine("lacking", "2015-10-01", reason="A trial")
    assert re.search("“lacking”[^.]*it has no main WACC.*Not yet approved", words(folder))
    assert "simulated" not in words(folder)


def test_real_data_under_unconfirmed_settings(space, shared):
    folder = switch_on(space)
    space.api.load(shared / "market/au-2026")
    space.api.backfill("2026-05-01", "2026-06-01", "au-aer-2022")
    assert "unconfirmed Some settings of au-aer-2022" in words(folder) and "Yield curve au_government" in words(folder)


def test_a_held_file_is_a_warning_and_is_caught_up(space, monkeypatch):
    folder = switch_on(space)
    judge(space, 2)
    replace = Path.replace

    def as_on_windows(path, target):
        if Path(target) in (folder / "wacc.csv", space.warehouse):
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        assert "wacc.csv: open in another program" in judge(space, 1.5).words
    assert premiums(folder) == {2} and set(pd.read_parquet(folder / "wacc.parquet")["debt_premium_pct"]) == {1.5}
    assert "could not be brought up to date: wacc.csv." in words(folder) and not list(folder.glob("*.partial"))
    assert "warning" not in space("publish").err
    assert premiums(folder) == {1.5} and "could not be brought" not in words(folder)


def test_a_folder_that_cannot_be_reached_is_a_warning_and_is_caught_up(space, tmp_path):
    folder = switch_on(space, tmp_path / "share" / "wacc")
    folder.parent.write_text("a file, where the share should be")
    assert f"{folder} cannot be written" in judge(space, 2).words
    folder.parent.unlink()
    space("publish")
    assert premiums(folder) == {2}


def test_files_that_we_did_not_write_are_left_alone(space):
    folder = switch_on(space)
    theirs = [space.write(f"published/{name}", "Mine") for name in ("index.html", "notes.txt", "outlook.csv/a.txt")]
    space("publish")
    theirs.append(space.write("published/wacc.csv", "Mine"))
    assert "wacc.csv, outlook.csv, index.html: regwacc did not write" in judge(space, 2).words
    assert {path.read_text() for path in theirs} == {"Mine"}
    theirs[-1].unlink()
    space("publish")
    assert premiums(folder) == {2}


def test_a_file_is_still_ours_after_a_crash(tmp_path, monkeypatch):
    own_files.replace_own_files(tmp_path, {"a": b"1", "b": b"1"})
    write_whole = own_files.write_whole

    def killed_at_b(path, data):
        if path.name == "b":
            raise KeyboardInterrupt
        write_whole(path, data)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(own_files, "write_whole", killed_at_b)
        own_files.replace_own_files(tmp_path, {"a": b"2", "b": b"2"})
    assert own_files.replace_own_files(tmp_path, {"a": b"3", "b": b"3"}) == {}
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() == b"3"


@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("inbox", "is in inbox/"),
        ("out/../archive/site", "is in archive/"),
        ("determinations/site", "is in determinations/"),
        ("https://example.invalid/site", "is a web address"),
        ("a\tb", "single quotes"),
    ],
)
def test_an_unfit_folder_is_not_written(space, folder, cause):
    switch_on(space, folder)
    assert cause in space("publish").words and not list(space.root.rglob("wacc.csv"))


@pytest.mark.slow
def test_chromium_fits_the_page_to_a_phone_and_to_a_desk(full, tmp_path):
    page = (full.root / "published/index.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"} and "<script" not in page
    # The page forbids scripts, so one outside it takes the measurements.
    frames = "".join(
        f'<iframe style="width:{n}px;border:0" srcdoc="{html.escape(page)}"></iframe>' for n in (360, 1400)
    )
    measure = """onload = () => document.title = [...document.querySelectorAll("iframe")].map(frame => {
        const page = frame.contentDocument, root = page.documentElement;
        const nBold = page.querySelectorAll("b").length;
        return [root.scrollWidth <= root.clientWidth, page.images[0].naturalWidth > 0, nBold]
    }).join(" ")"""
    outer = tmp_path / "frames.html"
    outer.write_text(f'<meta charset="utf-8"><title></title>{frames}<script>{measure}</script>', encoding="utf-8")
    done = chromium(tmp_path, "--dump-dom", outer.as_uri())
    assert "<title>true,true,0 true,true,0</title>" in done.out and "CONSOLE" not in done.err

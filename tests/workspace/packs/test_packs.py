"""A pack holds what a determination rests on and nothing else, and verifies anywhere as its workspace does."""

import hashlib
import io
import json
import os
import re
import shutil
import stat
import zipfile
from datetime import date

import pandas as pd
import pytest

from regwacc import api
from regwacc.workspace.demo.simulated_market import simulated_market
from regwacc.workspace.packs import container, limits
from support.commands import REGWACC, ROOT, Space, in_new_process, regwacc
from support.templates import made_once

pytestmark = pytest.mark.slow

JUDGED = """as_at,parameter,subject,value,reason,methodology
2026-06-01,debt_premium_pct,5,1.6,=Our reason <b>,
2026-05-01,debt_premium_pct,5,1.7,SECRET of another date,
"""
ELSEWHERE = "as_at,parameter,subject,value,reason,methodology\n2026-06-01,risk_free_pct,5,3,SECRET method,nz-im-2023\n"


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def table(members, name):
    return pd.read_parquet(io.BytesIO(members[f"{name}.parquet"]))


def all_text(members):
    """With the tables and the workbook unpacked."""
    parts = []
    for name, data in members.items():
        if name.endswith(".parquet"):
            parts.append(pd.read_parquet(io.BytesIO(data)).to_csv())
        else:
            parts.append(all_text(members_of(io.BytesIO(data))) if name.endswith(".xlsx") else data.decode())
    return "\n".join(parts)


def resealed(members):
    """Every checksum put right, as someone who edited a member would."""

    def sums(folder):
        names = sorted(name for name in members if name.startswith(folder) and name != f"{folder}SHA256SUMS")
        return {name.removeprefix(folder): hashlib.sha256(members[name]).hexdigest() for name in names}

    def lines(digests):
        return "".join(f"{digest}  {name}\n" for name, digest in digests.items()).encode()

    members, old = dict(members), members["determination/SHA256SUMS"]
    listed = {line[66:]: line[:64] for line in old.decode().splitlines()}
    new = members["determination/SHA256SUMS"] = lines(listed | sums("determination/"))
    members["pack.json"] = members["pack.json"].replace(*(hashlib.sha256(s).hexdigest().encode() for s in (old, new)))
    return members | {"SHA256SUMS": lines(sums(""))}


def written(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def refusal(tmp_path, members):
    result = regwacc("verify", written(tmp_path / "theirs.zip", members), status=1)
    assert "does not verify" in result.err
    return result.words


def with_table(members, name, change):
    return resealed(members | {f"{name}.parquet": change(table(members, name)).to_parquet(index=False)})


def with_settings(members, change):
    about = json.loads(members["determination/determination.json"])
    change(about["methodology"])
    return resealed(members | {"determination/determination.json": json.dumps(about).encode()})


def answers(result):
    return [line for line in result.out.splitlines() if "? " in line]


@pytest.fixture(scope="module")
def sender(blank, tmp_path_factory):
    """Two simulated firms with four years of prices, on two-year betas; and rows that no pack may hold."""

    def make(root):
        space = blank.copy(root)
        for name, frame in simulated_market(date(2026, 7, 1), n_firms=2, price_years=4, yield_years=1):
            space.write(f"files/{name}", frame.to_csv(index=False))
        space.api.load(space.root / "files")
        space.load("judged.csv", JUDGED)
        space.load("elsewhere.csv", ELSEWHERE)
        space.load("unlisted.csv", "date,symbol,close\n2026-05-04,OTHER,731.125\n")
        space.load("slip.csv", "as_at,parameter,subject,value,reason\n2026-06-01,risk_free_pct,5,3,SECRET slip\n")
        space("withdraw", space.value("SELECT max(load_id) FROM loads"), "--reason", "a slip")
        settings = "beta = {window_years = 2, compare_years_before = [0]}\nsensitivity.window_years = [1]"
        method = space.write("short.toml", f'name = "short"\nextends = "nz-im-2010"\n{settings}')
        space.api.determine("june", "2026-06-01", method)
        space.load(
            "later.csv", "as_at,parameter,subject,value,reason\n2026-06-01,debt_premium_pct,5,2.5,SECRET trial\n"
        )
        space.write("said.txt", space("pack", "june", "--out", space.root / "june.zip").words)
        space("pack", "june", "--out", space.root / "figures.zip", "--figures-only")

    return made_once(tmp_path_factory, "sender", make)


@pytest.fixture(scope="module")
def whole(sender):
    return members_of(sender.root / "june.zip")


@pytest.fixture(scope="module")
def figures(sender):
    return members_of(sender.root / "figures.zip")


def test_it_holds_the_determination_unchanged_and_says_what_else(sender, whole):
    folder = sender.root / "determinations" / "june"
    assert container.under("determination/", whole) == {path.name: path.read_bytes() for path in folder.iterdir()}
    checksum = hashlib.sha256((folder / "SHA256SUMS").read_bytes()).hexdigest()
    assert checksum in whole["README.txt"].decode() and b"regwacc verify" in whole["README.txt"]
    for words in (checksum, "may be licensed", "SIM01.csv", f"prices {len(table(whole, 'inputs/prices')):,} 2024-04"):
        assert words in (sender.root / "said.txt").read_text(encoding="utf-8")


def test_it_holds_only_the_rows_that_the_figures_rest_on(whole):
    prices, yields = table(whole, "inputs/prices"), table(whole, "inputs/bond_yields")
    assert set(prices["symbol"]) == {"SIM01", "SIM02", "SIM-INDEX"}
    # Two years and the lead-in to the first monthly return; May, and the 45 days that bad quotes are judged by.
    assert prices["date"].between("2024-04-24", "2026-05-31").all()
    assert yields["date"].between("2026-03-17", "2026-05-31").all()
    assert table(whole, "inputs/balance_sheets")["date"].between("2024-06-01", "2026-05-31").all()
    assert table(whole, "inputs/judgements")["value"].tolist() == [1.6]
    assert "SECRET" not in all_text(whole) and not container.under("files/", whole)


def test_it_verifies_in_another_process_with_no_workspace_and_leaves_nothing_behind(sender, tmp_path):
    homes = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    command = *REGWACC, "verify", sender.root / "june.zip", "--strict"
    result = in_new_process(*command, cwd=tmp_path, env=os.environ | homes)
    assert result.status == 0, result.err
    assert [line.split("? ")[1][:3] for line in answers(result)] == ["Yes"] * 3
    assert "could not be checked" not in result.words and not list(tmp_path.iterdir())


def test_with_files_adds_the_originals_that_it_used(sender, tmp_path):
    sender("pack", "june", "--out", tmp_path / "files.zip", "--with-files")
    members = members_of(tmp_path / "files.zip")
    files = {name.partition("-")[2]: data for name, data in container.under("files/", members).items()}
    assert {"SIM01.csv", "judged.csv"} <= files.keys()
    assert not files.keys() & {"elsewhere.csv", "unlisted.csv", "slip.csv", "later.csv"}
    assert files["SIM01.csv"] == next((sender.root / "files").rglob("SIM01.csv")).read_bytes()
    name = next(name for name in members if name.endswith("SIM01.csv"))
    assert "not files that the determination used" in refusal(tmp_path, resealed(members | {name: b"other"}))
    sender("pack", "june", "--with-files", "--figures-only", status=2)


def test_figures_only_has_no_market_data_and_says_what_it_could_not_check(sender, whole, figures):
    text = all_text(figures)
    quoted = {
        "inputs/prices": "adj_close",
        "inputs/balance_sheets": "market_cap",
        "determination/returns": "share_return",
        "determination/premium_days": "yield_pct",
    }
    for name, column in quoted.items():
        values = [str(value) for value in table(whole, name)[column].dropna() if len(str(value)) > 6][-50:]
        assert values and not [value for value in values if f",{value}," in text or f">{value}<" in text]
    assert "quoted_pct" not in text and "&lt;b&gt;" in figures["report.html"].decode()
    assert figures["determination/SHA256SUMS"] == whole["determination/SHA256SUMS"]
    found = api.verify(sender.root / "figures.zip")
    assert "Not checked" in found.answers[2] and "could not be checked" in " ".join(repr(found).split())
    with pytest.raises(api.RegwaccError, match="needs all three"):
        api.verify(sender.root / "figures.zip", strict=True)


def test_a_change_to_any_member_fails(whole, tmp_path):
    for name in whole:
        refusal(tmp_path, whole | {name: whole[name] + b" "})
        refusal(tmp_path, {other: data for other, data in whole.items() if other != name})


def raised(column):
    return lambda frame: frame.assign(**{column: frame[column] + 0.1})


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("determination/wacc", raised("vanilla_pct"), "the frozen workings give"),
        ("inputs/bond_yields", raised("yield_pct"), "no correction covers"),
        ("inputs/bond_yields", lambda rows: rows.iloc[1:], "not what README.txt was written for"),  # moves no figure
        ("inputs/prices", lambda rows: rows.drop(columns="symbol").assign(date="soon"), "regwacc did not write it"),
    ],
)
def test_a_resealed_table_fails(whole, tmp_path, name, change, words):
    assert words in refusal(tmp_path, with_table(whole, name, change))


@pytest.mark.parametrize(
    ("name", "column"), [("wacc", "vanilla_pct"), ("comparator_betas", "equity_beta"), ("bond_premiums", "premium_pct")]
)
def test_a_resealed_figure_fails_without_market_data_too(figures, tmp_path, name, column):
    assert "workings give" in refusal(tmp_path, with_table(figures, f"determination/{name}", raised(column)))


def test_resealed_documents_fail(whole, tmp_path):
    changed = {name: whole[name] + b" " for name in ("README.txt", "report.html", "workbook.xlsx")}
    assert "give: README.txt, report.html, workbook.xlsx" in refusal(tmp_path, resealed(whole | changed))


def made_by(members, **maker):
    about = container.About.model_validate_json(members["pack.json"])
    stated = about.model_copy(update={"maker": about.maker.model_copy(update=maker)}).as_bytes()
    seal = hashlib.sha256(container.sums_of({"pack.json": stated})).hexdigest().encode()
    page = re.sub(rb"[0-9a-f]{64}(?=\.)", seal, members["README.txt"])
    return members | {"pack.json": stated, "README.txt": page}


def test_from_another_machine_the_cells_are_compared_and_from_another_version_it_says_they_are_not(figures, tmp_path):
    parts, members = members_of(io.BytesIO(figures["workbook.xlsx"])), made_by(figures, libraries="other")
    members["workbook.xlsx"] = written(io.BytesIO(), parts).getvalue()
    assert api.verify(written(tmp_path / "same.zip", resealed(members))).is_passed
    sheet = "xl/worksheets/sheet1.xml"
    members["workbook.xlsx"] = written(
        io.BytesIO(), parts | {sheet: parts[sheet].replace(b">1.6<", b">1.9<")}
    ).getvalue()
    assert "give: workbook.xlsx" in refusal(tmp_path, resealed(members))
    found = api.verify(written(tmp_path / "other.zip", resealed(made_by(figures, program="other"))))
    assert "Another version of regwacc" in found.notes[-1]


@pytest.mark.parametrize("name", ["../out.txt", "determination/../../out.parquet", "run.py", "files/1-\x1b[2J\nYes"])
def test_a_member_that_no_pack_has_is_refused_and_its_name_stays_text(figures, tmp_path, name):
    words = refusal(tmp_path, resealed(figures | {name: b"x"}))
    assert "no pack has" in words and "\x1b" not in words


def test_a_link_is_refused(figures, tmp_path):
    link = zipfile.ZipInfo("files/1-link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    assert "is a link" in refusal(tmp_path, figures | {link: b"theirs.zip"})


def test_a_file_that_its_methodology_names_is_not_opened(figures, tmp_path):
    (points := tmp_path / "points.csv").write_text("not a table of points")
    members = with_settings(figures, lambda settings: settings["reasonableness"].update(points_file=str(points)))
    assert api.verify(written(tmp_path / "theirs.zip", resealed(made_by(members, program="other")))).is_passed


def test_what_is_not_a_pack_gets_a_plain_message(sender, figures, tmp_path):
    (tmp_path / "cut.zip").write_bytes((sender.root / "june.zip").read_bytes()[:5000])
    assert "cut short" in regwacc("verify", tmp_path / "cut.zip", status=1).err
    assert "There is no file" in regwacc("verify", tmp_path / "none.zip", status=1).err
    assert "has no pack.json" in refusal(tmp_path, {"notes.txt": b""})
    assert "newer regwacc" in refusal(tmp_path, figures | {"pack.json": b'{"format": 99}', "new.bin": b""})
    for name in ("pack.json", "determination/determination.json", "determination/wacc.parquet"):
        for data in (b"[]", b"[" * 100_000):
            assert "did not write it" in refusal(tmp_path, resealed(figures | {name: data}))


def test_sizes_past_the_limits_are_refused(figures, tmp_path):
    assert "5,001 members" in refusal(tmp_path, {f"files/{n}-a": b"" for n in range(5001)})
    assert "times compression" in refusal(tmp_path, figures | {"report.html": bytes(20 * limits.MB)})
    for frame, words in (
        (pd.DataFrame({"a": [0] * 200_001}), "200,001 rows"),
        (pd.DataFrame({"a": ["x" * 40_000]}), "40,000 characters"),
        (pd.DataFrame({"a": [[1, 2]]}), "not a table that regwacc writes"),
    ):
        assert words in refusal(tmp_path, with_table(figures, "determination/wacc", lambda _, frame=frame: frame))
    repeated = with_table(figures, "determination/wacc", lambda rows: pd.concat([rows] * 11))
    assert "11 rows with one key" in refusal(tmp_path, repeated)


def test_one_text_that_every_row_repeats_counts_at_its_full_size(figures, tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "MB of tables, unpacked", 5)
    repeated = with_table(figures, "determination/wacc", lambda _: pd.DataFrame({"a": ["x" * 10_000] * 1000}))
    assert "MB of tables" in refusal(tmp_path, repeated)


def test_settings_that_ask_for_too_much_work_are_refused(whole, tmp_path):
    def heavy(settings):
        periods = [{"first": "2001-01-01", "last": "2001-01-02"}] * 200
        settings["beta"].update(estimate_years_before=list(range(40)), reference_days="all", excluded_periods=periods)
        settings["sensitivity"].update(window_years=[2] * 200)

    assert "steps for the betas" in refusal(tmp_path, with_settings(whole, heavy))
    assert "50 terms" in refusal(tmp_path, with_settings(whole, lambda s: s.update(terms=list(range(1, 51)))))


def test_a_determination_that_does_not_verify_is_not_packed(sender, tmp_path):
    space = sender.copy(tmp_path / "space")
    (space.root / "determinations" / "june" / "wacc.csv").write_text("edited")
    assert "Nothing was packed" in space("pack", "june", "--out", tmp_path / "june.zip", status=1).err
    assert [path.name for path in tmp_path.iterdir()] == ["space"]


def test_a_released_determination_gives_the_same_answers_as_in_its_workspace(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "faults-0.1.0.zip", tmp_path / "old")
    space = Space(tmp_path / "old")
    space("pack", "june", "--out", tmp_path / "june.zip")
    theirs, ours = regwacc("verify", tmp_path / "june.zip", "--strict", status=1), space("verify", "june")
    assert answers(theirs) == answers(ours) and "because of later corrections" in answers(ours)[2]
    assert next(line for line in ours.out.splitlines() if "Main WACC" in line) in theirs.out
    space("pack", "june", "--out", tmp_path / "figures.zip", "--figures-only")


def test_reference_years_and_two_beta_periods_keep_the_rows_and_judgements_of_each(space, tmp_path):
    for name, frame in simulated_market(date(2026, 6, 1), n_firms=2, price_years=11, n_bonds=14, yield_years=3):
        space.write(f"files/{name}", frame.to_csv(index=False))
    space.api.load(space.root / "files")
    years = "".join(f"{year}-08-31,year_premium_pct,5,1.5,Published for {year},\n" for year in range(2019, 2025))
    space.load("years.csv", JUDGED.splitlines()[0] + "\n" + years)
    space.api.determine("both", "2026-06-01", "nz-im-2023", reason="simulated")
    space("pack", "both", "--out", tmp_path / "both.zip")
    members = members_of(tmp_path / "both.zip")
    assert table(members, "inputs/judgements")["as_at"].dt.year.tolist() == [2021, 2022, 2023, 2024]
    assert table(members, "inputs/prices")["date"].min().strftime("%Y-%m") == "2016-04"
    assert table(members, "determination/wacc")["is_main"].any()
    space("pack", "both", "--out", tmp_path / "figures.zip", "--figures-only")


def test_yields_from_real_prices_verify(space, shared, tmp_path):
    market = shared / "market" / "eu-2005"
    space.api.load(market / "bonds.csv")
    space.api.load(market / "bond_prices.csv")
    space.api.determine("eu", "2005-11-16", market / "eu-one-day.toml", reason="one day")
    assert "same inputs? Yes" in space("pack", "eu", "--out", tmp_path / "eu.zip").out
    assert len(table(members_of(tmp_path / "eu.zip"), "inputs/bond_prices")) > 300


def test_python_packs_as_the_command_does(sender, figures, tmp_path):
    made = sender.api.pack("june", tmp_path / "figures.zip", figures_only=True)
    assert members_of(made.path) == figures and made.inputs.empty
    assert made.checksum == api.verify(made).checksum

"""The inbox goes by content: a refresh with nothing new in it changes no value in force."""

import os
import random
import sys
import zipfile
from pathlib import Path

import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.formats.half_copied import check_fully_copied
from support.commands import Space
from support.made_up import RATES

pytestmark = pytest.mark.slow

CURRENT = "SELECT yield_pct FROM bond_yields ORDER BY date"
PRICES = "date,close\n2015-08-03,5\n"


def yields(*values, year=2015):
    rows = (f"{year}-08-{day:02},A,{value}\n" for day, value in enumerate(values, 3))
    return "date,bond_id,yield_pct\n" + "".join(rows)


def refresh(space):
    """What a refresh says about files."""
    findings = space.api.refresh("2015-09-01").findings
    return " ".join(findings.loc[findings["check_name"].str.startswith("file_"), "message"])


def load(space, name, text):
    return space.api.load(space.write(f"files/{name}", text))


def move(space, old, new):
    (space.inbox / new).parent.mkdir(parents=True, exist_ok=True)
    (space.inbox / old).replace(space.inbox / new)


@pytest.mark.parametrize("folder", ["inbox", "files"])
def test_files_of_one_name_in_year_folders_do_not_undo_a_correction(space, folder):
    files = [space.write(f"{folder}/{year}/08/yields.csv", yields(4.5, year=year)) for year in (2015, 2016)]
    space.api.load(space.root / folder)
    load(space, "correction.csv", yields(4.7))
    assert not refresh(space)
    space.api.load(files[0])
    assert space.column(CURRENT) == [4.7, 4.5] and space.value("SELECT count(*) FROM loads") == 3


def test_lists_of_one_name_in_year_folders_are_not_versions_of_each_other(space):
    for year in ("2015", "2016"):
        space.write(f"inbox/{year}/09/rates.csv", RATES.replace("2015", year))
    assert not refresh(space)


def test_withdrawn_content_stays_out_with_a_warning_only_under_another_name(space):
    space.write("inbox/draft.csv", RATES)
    space.api.load(space.inbox)
    space.api.withdraw("draft.csv")
    move(space, "draft.csv", "old/draft.csv")
    space.write("inbox/draft (Ann's conflicted copy 2015-09-02).csv", RATES.replace("\n", "\r\n"))
    assert not refresh(space)
    approved = space.write("inbox/approved.csv", RATES)
    assert "repeats draft.csv (load 1), which was withdrawn" in refresh(space)
    assert not space.query("FROM judgements")
    space.api.load(approved)
    assert not refresh(space) and len(space.query("FROM judgements")) == 2


@pytest.mark.parametrize("name", ["y.csv", "2015/08/y.csv"])
def test_an_earlier_version_put_back_warns_until_it_is_loaded_by_hand(space, name):
    for value in (4.5, 4.7, 4.5):
        file = space.write(f"inbox/{name}", yields(value))
        said = refresh(space)
    assert "(load 2) still applies" in said and f"`regwacc load inbox/{name}`" in said
    assert space.column(CURRENT) == [4.7]
    space.api.load(file)
    assert not refresh(space) and space.column(CURRENT) == [4.5]


def test_a_name_makes_prices_new_only_where_it_gives_their_symbol(space):
    named = "date,symbol,close\n2015-08-03,C,5\n"
    for name, text in (("A.csv", PRICES), ("all.csv", named)):
        space.write(f"inbox/{name}", text)
    refresh(space)
    for name, text in (("old/a.csv", PRICES), ("A - Copy.csv", PRICES), ("B.csv", PRICES), ("every.csv", named)):
        space.write(f"inbox/{name}", text)
    assert not refresh(space)
    assert space.column("SELECT file_name FROM loads WHERE load_id > 2") == ["B.csv"]
    assert space.api.status().inbox == []


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_a_file_renamed_to_another_curve_warns_until_it_is_loaded_by_hand(space, is_withdrawn):
    space.api.load(space.write("inbox/nz.csv", "date,1Y,5Y\n2015-08-03,3.1,3.5\n"))
    if is_withdrawn:
        space.api.withdraw("nz.csv")
    move(space, "nz.csv", "my curves/nz_government.csv")
    assert '`regwacc load "inbox/my curves/nz_government.csv"`' in refresh(space)
    assert space.value("SELECT count(*) FROM loads") == 1
    space.api.load(space.inbox / "my curves/nz_government.csv")
    assert not refresh(space)
    assert space.column("SELECT yield_pct FROM curve_yields WHERE curve = 'nz_government' ORDER BY ALL") == [3.1, 3.5]


def test_a_half_copied_file_is_refused_until_it_is_whole(space):
    whole = yields(4.5, 4.625).encode()
    space.write("inbox/y.csv", whole[:-4].ljust(len(whole), b"\0"))
    assert "y.csv has NUL bytes" in refresh(space) and not space.query("FROM loads")
    space.write("inbox/y.csv", whole)
    assert not refresh(space) and space.column(CURRENT) == [4.5, 4.625]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_missing_end_or_stretch_is_found_in_any_encoding(encoding):
    text = yields(4.5, 4.6)
    for whole in (text, text.rstrip(), text + "\0"):
        check_fully_copied(whole.encode(encoding), "y.csv")
    for part in (text + "\0" * 17, text[:-3] + "\0" * 3, text[:-2] + "\0", text[:30] + "\0" * 512 + text[30:]):
        with pytest.raises(RegwaccError, match="NUL bytes"):
            check_fully_copied(part.encode(encoding), "y.csv")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_names_that_are_not_utf8_are_read_as_windows_1252(space):
    cafe = os.fsdecode(b"caf\xe9")
    space.write(f"inbox/{cafe}/{cafe}.csv", yields(4.5))
    space.write(f"inbox/{cafe}.ods", "unread")
    space.write(f"inbox/{cafe}.txt", "no data")
    said = refresh(space)
    assert "café.ods" in said and "café.txt" in said
    assert space.column("SELECT origin FROM loads") == ["café/café.csv"]
    assert space.api.withdraw(f"{cafe}.csv")["file_name"].tolist() == ["café.csv"]


@pytest.mark.parametrize(
    ("loads", "named"),
    [
        ([("a", 4.5), ("b", 4.9), ("c", 4.5)], ["b.csv (load 2) and c.csv (load 3)"]),
        ([("a", 4.5), ("b", 4.9), ("c", 4.9)], ["a.csv (load 1) and c.csv (load 3)"]),
        ([("a", 4.5), ("b", 4.9), ("a", 4.9001)], []),
        ([("a", 4.5), ("b", 4.9), ("b", 4.5001)], []),
        ([("a", 4.5), ("b", 4.9), ("a", 4.6)], ["b.csv (load 2) and a.csv (load 3)"]),
    ],
)
def test_a_disagreement_names_the_loads_that_differ(space, loads, named):
    for number, (name, value) in enumerate(loads):
        load(space, f"{name}.csv", yields(*[value] * 12) + "\n" * number)
    assert space.column("SELECT detail FROM store.quote_disputes") == named


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_what_an_earlier_release_loaded_is_not_new(tmp_path, version):
    zipfile.ZipFile(Path(__file__).parents[2] / "stored" / f"simulated-{version}.zip").extractall(tmp_path)
    space = Space(next(tmp_path.rglob("regwacc.toml")).parent)
    space.api.rebuild()
    for row in space.query("SELECT DISTINCT file_name, sha256 FROM loads"):
        space.write(f"inbox/2026/06/{row['file_name']}", (space.root / "archive" / row["sha256"]).read_bytes())
    assert list(space.inbox.rglob("*.csv")) and space.api.status().inbox == []


@pytest.mark.parametrize("seed", range(3))
def test_a_refresh_with_no_new_content_changes_no_value_in_force(space, seed):
    chance, unread = random.Random(seed), set()

    def any_place():
        folder = chance.choice(["", "old/", "2015/08/", "2016/08/"])
        return f"inbox/{folder}{chance.choice(['y', 'z'])}.csv"

    contents = [yields(4.5)]
    space.api.load(space.write(any_place(), contents[0]))
    for step in range(40):
        new = yields(*[round(4 + step / 100, 2)] * chance.randint(1, 3), year=chance.choice([2015, 2016]))
        file = chance.choice(sorted(space.inbox.rglob("*.csv")))
        action = chance.choice(["add", "copy", "move", "put back", "correct", "load", "withdraw", "refresh", "refresh"])
        if action == "add":
            space.write(any_place(), new)
            unread.add(new)
            contents.append(new)
        elif action == "copy":
            space.write(any_place(), file.read_text().replace("\n", chance.choice(["\n", "\r\n"])))
        elif action == "move":
            data = file.read_bytes()
            file.unlink()
            space.write(any_place(), data)
        elif action == "put back":
            file.write_bytes(chance.choice(contents).encode())
        elif action == "correct":
            load(space, "correction.csv", new)
            contents.append(new)
        elif action == "load":
            space.api.load(file)
            unread.discard(file.read_text())
        elif action == "withdraw":
            if in_force := space.column("SELECT load_id FROM loads WHERE withdrawn_at IS NULL ORDER BY ALL"):
                space.api.withdraw(chance.choice(in_force))
        else:
            arrived = unread & {path.read_text() for path in space.inbox.rglob("*.csv")}
            before, n_loads = space.column(CURRENT), space.value("SELECT count(*) FROM loads")
            refresh(space)
            assert space.value("SELECT count(*) FROM loads") == n_loads + len(arrived)
            assert arrived or space.column(CURRENT) == before
            unread -= arrived


def test_files_stored_in_the_background_are_counted_and_archived_in_order(space, monkeypatch):
    monkeypatch.setattr("regwacc.workspace.store.archive.BATCH_ROWS", 1)  # so each is stored as the next is read
    texts = {"a.csv": yields(4.5, 4.6), "b.csv": yields(4.5, 4.6), "c.csv": yields(4.5, 4.7, 4.8)}
    for name, text in texts.items():
        space.write(f"files/{name}", text)
    space.api.load(space.root / "files")
    counts = "SELECT [n_new, n_revised, n_unchanged] FROM loads ORDER BY load_id"
    assert space.column(counts) == [[2, 0, 0], [1, 1, 1]]  # b.csv only repeats a.csv
    space.api.rebuild()
    assert space.column(CURRENT) == [4.5, 4.7, 4.8]

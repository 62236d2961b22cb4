"""Paths as they come on Windows: unexpanded, with backslashes, and too long."""

from pathlib import Path

import pytest

from regwacc.cli import long_paths
from regwacc.model.errors import RegwaccError
from regwacc.sources.settings.toml_files import read_toml
from regwacc.workspace.inputs.wildcards import expanded
from support.commands import regwacc


def yields(bond):
    return f"date,bond_id,yield_pct\n2015-08-28,{bond},4.25\n"


def test_load_expands_a_pattern_in_order_of_name_without_excels_lock_files(space):
    for name in ("b.csv", "a [1].csv", "~$b.csv", ".c.csv", "d.txt"):
        space.write(f"data [2015]/{name}", yields(name[0]))
    loaded = space("load", space.root / "data [2015]" / "*.csv", "--format", "json").rows
    assert [row["file_name"] for row in loaded] == ["a [1].csv", "b.csv"]
    assert "No file matches" in space("load", space.root / "*.xlsx", status=1).err
    assert list(space.api.load(space.root / "data*" / "?.txt", dry_run=True)["file_name"]) == ["d.txt"]


def test_brackets_never_stand_for_another_file(space):
    space.write("y1.csv", yields("WRONG"))
    assert "does not exist" in space("load", space.root / "y[1].csv", status=1).err
    space("load", space.write("y[1].csv", yields("RIGHT")))
    assert space.column("SELECT bond_id FROM bond_yields") == ["RIGHT"]


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert expanded([Path("~/y.csv")]) == [tmp_path / "y.csv"]


def test_a_quoted_folder_that_ended_in_a_backslash_gets_its_cure(space):
    assert "ends in a backslash" in space("load", 'my data"', status=1).err


@pytest.mark.parametrize("command, suffix", [("mrp", "csv"), ("verify", "zip")])
def test_a_command_of_one_file_takes_a_pattern_that_matches_one(tmp_path, command, suffix):
    (tmp_path / f"first.{suffix}").write_text("nothing of use")
    assert f"first.{suffix}" in regwacc(command, tmp_path / f"*.{suffix}", status=1).words
    (tmp_path / f"second.{suffix}").touch()
    assert "matches 2 files" in regwacc(command, tmp_path / f"*.{suffix}", status=1).err


@pytest.mark.parametrize(
    "line",
    [
        r'folder = "C:\Users\ana"',
        r'folder = "S:\wacc"',
        r'folder = "\\server\share"',
        r'folder = "C:\temp\"',
        r"folder = C:\wacc",
        r'folder = "D:\reports\new"',  # this and the rest are valid TOML
        r'methodologies = ["nz-im-2010", "rules\trial.toml"]',
        '[[imports]]\nmatch = "inbox\\bonds.csv"',
    ],
)
@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
def test_a_backslash_path_in_toml_gets_advice_that_works(tmp_path, line, end):
    path = tmp_path / "regwacc.toml"
    path.write_bytes(f"# settings\n{line}{end}".encode())
    with pytest.raises(RegwaccError, match="regwacc.toml.*in single quotes"):
        read_toml(path)
    if '"' in line:
        path.write_text(line.replace('"', "'"))
        assert "\\\\" in str(read_toml(path))


def test_other_escapes_and_slips_get_no_advice_about_paths(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text(r'caveat = "one\ntwo"')
    assert read_toml(path) == {"caveat": "one\ntwo"}
    path.write_text(r"folder = 'C:\wacc' oops")
    with pytest.raises(RegwaccError, match="Correct that line"):
        read_toml(path)


@pytest.mark.parametrize("length, is_limited, is_warned", [(161, True, True), (160, True, False), (161, False, False)])
def test_a_workspace_too_deep_for_windows_is_warned_of_first(tmp_path, monkeypatch, length, is_limited, is_warned):
    monkeypatch.setattr(long_paths, "are_paths_limited", lambda: is_limited)
    folder = tmp_path / ("w" * (length - len(str(tmp_path)) - 1))
    assert regwacc("-w", folder, "status", status=1).err.startswith("warning: The path") == is_warned


def test_a_workspace_at_the_limit_fits_windows(determined_template):
    root = determined_template.root
    longest = max(len(str(path)) - len(str(root)) for path in root.rglob("*"))
    assert long_paths.MAX_FOLDER_LENGTH + longest + len("..partial") <= 259

"""What sync tools and other systems do to a folder is not damage. Files that pass for a determination's are."""

import shutil
import unicodedata

import pytest

from support.commands import reseal


def test_added_files_and_folders_are_passed_over(determined):
    [register] = (determined.root / "archive").glob("register-*.json")
    for name in (
        "determinations/june/._wacc.parquet",
        "determinations/june/wacc (conflicted copy).parquet",
        "determinations/june/wacc-LAPTOP.parquet",
        "determinations/june/Thumbs.db",
        "determinations/june/@eaDir/wacc.csv",
        "determinations/@eaDir/june/wacc.csv",
        "determinations/desktop.ini",
        "archive/manifest (conflicted copy).jsonl",
        f"archive/{register.stem} (conflicted copy).json",
        f"archive/._{register.name}",
    ):
        determined.write(name, b"\0\5\26\7")
    assert "No faults" in determined("check").words
    assert "june verifies" in determined("verify", "june").words


def test_a_list_of_checksums_that_has_lost_a_table_is_still_damage(determined):
    sums = determined.root / "determinations/june/SHA256SUMS"
    sums.write_bytes(b"".join(line for line in sums.read_bytes().splitlines(True) if b" bonds.parquet" not in line))
    assert "is damaged, in SHA256SUMS" in determined("check", status=None).words


@pytest.mark.parametrize("change", ["whole copy", "part copy", "renamed"])
def test_a_copied_or_renamed_folder_is_named_and_is_no_loss(determined, change):
    june, other = (determined.root / "determinations" / name for name in ("june", "june 2"))
    (shutil.move if change == "renamed" else shutil.copytree)(june, other)
    if change == "part copy":
        (other / "wacc.parquet").unlink()
    words = determined("check", status=None).words
    assert "june 2" in words and "accept-loss" not in words


@pytest.mark.slow
def test_a_name_whose_accents_are_respelt_is_the_same_determination(market):
    joined, apart = (unicodedata.normalize(form, "Pōneke-été") for form in ("NFC", "NFD"))
    market.api.determine(apart, "2026-06-01")
    (market.root / "determinations" / joined).rename(market.root / "determinations" / apart)
    assert "No faults" in market("check").words
    assert "warning" not in market("rebuild").words
    assert market.column("SELECT DISTINCT name FROM determinations") == [joined]
    for name in (joined, apart):
        assert f"{joined} verifies" in market("verify", name).words
        assert "already a determination" in market("determine", name, "--as-at", "2026-06-01", status=1).words


@pytest.mark.parametrize(
    "command",
    [
        ["explain", "wacc", "--determination", "june"],
        ["report", "--determination", "june", "--out", "OUT.html"],
        ["whatif", "--determination", "june", "--set", "leverage_pct=40"],
        ["diff", "june", "2026-05-01"],
        ["pack", "june", "--out", "OUT.zip"],
        ["verify", "june"],
    ],
    ids=lambda command: command[0],
)
@pytest.mark.parametrize("has_register", [True, False])
def test_every_reader_refuses_files_that_are_whole_but_not_those_frozen(determined, tmp_path, command, has_register):
    folder = determined.root / "determinations/june"
    about = folder / "determination.json"
    about.write_bytes(about.read_bytes() + b"\n")
    reseal(folder)
    if not has_register:
        for path in list(determined.root.glob("*/register-*.json")):
            path.unlink()
    words = determined(*(part.replace("OUT", str(tmp_path / "out")) for part in command), status=1).words
    assert "recorded when it was frozen" in words

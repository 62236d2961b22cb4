"""Older backups, lost and damaged files, and clones: nothing is lost unnamed, and every cure works."""

import random
import re
import shutil
import subprocess

import duckdb
import pytest

from regwacc.model.errors import RegwaccError
from regwacc.workspace.store.safe_writes import sha256
from support.commands import ROOT, Space, program
from support.made_up import RATES

pytestmark = pytest.mark.slow

HEADER = "as_at,parameter,subject,value,reason\n"
ORIGINALS = {
    "rates.csv": RATES,
    "later.csv": HEADER.replace("\n", "\r\n") + "2015-09-01,risk_free_pct,5,3.5,Made up\r\n",
    "mistake.csv": HEADER + "2015-09-01,risk_free_pct,5,9,Made up\n",
}
RATE = "SELECT value FROM judgements WHERE parameter = 'risk_free_pct'"
MANIFEST = "archive/manifest.jsonl"
DATABASES = ["warehouse.duckdb", ".regwacc/spare.duckdb"]
REGISTERS = ["archive/register-*", ".regwacc/register-*"]


@pytest.fixture(scope="module")
def template(blank, tmp_path_factory):
    """A rate of 4, frozen as "d"; then 3.5; then 9, which is withdrawn."""
    made = blank.copy(tmp_path_factory.mktemp("recovery") / "space")
    made.load("rates.csv", RATES)
    made("determine", "d", "--as-at", "2015-09-01")
    made.load("later.csv", ORIGINALS["later.csv"])
    made.load("mistake.csv", ORIGINALS["mistake.csv"])
    made("withdraw", "mistake.csv")
    return made


@pytest.fixture
def used(template, tmp_path):
    return template.copy(tmp_path / "used")


@pytest.fixture
def old(tmp_path):
    shutil.unpack_archive(ROOT / "tests/stored/simulated-0.1.0.zip", tmp_path / "old")
    return Space(tmp_path / "old")


def remove(space, *patterns):
    for path in [path for pattern in patterns for path in space.root.glob(pattern)]:
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def keep_lines(space, n_lines):
    space.write(MANIFEST, b"".join((space.root / MANIFEST).read_bytes().splitlines(keepends=True)[:n_lines]))


def archived(space, name):
    return space.root / "archive" / sha256(ORIGINALS[name].encode())


def contents(space):
    return {path: path.read_bytes() for path in space.root.rglob("*") if path.is_file()}


def follow_advice(space):
    """Do what `check` says first, with no backup to hand, until it is content. Gives all that was said."""
    said = ""
    for _ in range(6):
        found = space("check", "--format", "json", status=None)
        assert found.status == bool(found.rows)
        if not found.rows:
            return said
        command = re.findall(r"`regwacc (.+?)`", found.rows[0]["cure"])[0].split()
        if command == ["load"]:
            command.append(space.root / "files" / re.findall(r"it is (\S+)", found.rows[0]["problem"])[0])
        said += space(*command).words
    raise AssertionError(f"the advice leads nowhere: {found.rows}")


@pytest.mark.parametrize(
    ("n_lines", "lost", "command"),
    [(1, [], "rebuild"), (0, DATABASES, "rebuild"), (3, [*REGISTERS, DATABASES[0]], "rebuild"), (1, [], "publish")],
)
def test_an_older_or_empty_manifest_gives_way_to_the_most_complete_copy(used, n_lines, lost, command):
    whole = (used.root / MANIFEST).read_bytes()
    keep_lines(used, n_lines)
    remove(used, *lost)
    assert MANIFEST in used("check", status=1).out and MANIFEST in used(command).err
    assert (used.root / MANIFEST).read_bytes() == whole and float(used.value(RATE)) == 3.5
    used("check")


def test_with_the_manifest_and_the_warehouse_lost_publish_names_rebuild_and_rebuild_works(used):
    remove(used, MANIFEST, "warehouse.duckdb", ".regwacc")
    assert "regwacc rebuild" in used("publish", status=1).err
    assert "Rebuilt 3 loads" in used("rebuild").err and float(used.value(RATE)) == 3.5


def test_loads_that_no_copy_lists_are_named_and_only_a_flag_gives_them_up(used):
    keep_lines(used, 1)
    remove(used, *DATABASES, *REGISTERS)
    before = contents(used)
    for command in (["rebuild"], ["check"]):
        assert archived(used, "later.csv").name in used(*command, status=1).words
    used("withdraw", "1", status=1)
    assert contents(used) == before
    assert "Given up" in used("rebuild", "--accept-loss").err and float(used.value(RATE)) == 4
    used("check")
    used("load", archived(used, "later.csv"))
    assert float(used.value(RATE)) == 3.5


def test_a_warehouse_of_another_workspace_does_not_replace_the_history(used, space):
    space.load("other.csv", ORIGINALS["mistake.csv"])
    shutil.copyfile(space.warehouse, used.warehouse)
    assert "load 1 (other.csv)" in used("rebuild", status=1).err
    follow_advice(used)
    assert float(used.value(RATE)) == 3.5


def test_an_older_warehouse_is_noticed_by_a_query_and_catches_up(used, blank):
    shutil.copyfile(blank.warehouse, used.warehouse)
    assert "lacks the archive's latest loads" in used("query", RATE).err
    follow_advice(used)
    assert float(used.value(RATE)) == 3.5


def test_a_changed_value_in_the_manifest_is_put_right(used):
    used.write(MANIFEST, (used.root / MANIFEST).read_text().replace('"load_id": 3', '"load_id": 2'))
    remove(used, *DATABASES)
    assert "damaged in line 4" in used("rebuild").err and float(used.value(RATE)) == 3.5


def test_a_deleted_determination_is_named_and_its_name_stays_taken(used, template):
    remove(used, "determinations/d", *DATABASES)
    for command in (["check"], ["rebuild"], ["verify", "d"]):
        assert "determinations/d was frozen, but is missing" in used(*command, status=1).words
    used.api.rebuild(accept_loss=True)
    used("rebuild")
    assert used.api.check().empty
    assert "already a determination" in used("determine", "D", "--as-at", "2015-09-01", status=1).err
    shutil.copytree(template.root / "determinations/d", used.root / "determinations/d")
    follow_advice(used)
    assert used.value("SELECT risk_free_pct FROM determinations WHERE is_main") == 4


@pytest.mark.parametrize("is_removed", [True, False])
def test_nothing_is_frozen_until_loading_the_original_has_mended_the_archive(used, is_removed):
    used.load("rates.csv", RATES.replace("Made up", "Made up again").replace(",5,4,", ",5,3,"))
    before, path = used.query("FROM judgements ORDER BY ALL"), archived(used, "rates.csv")
    path.unlink() if is_removed else path.write_text("junk")
    assert "rates.csv (load 1)" in used("determine", "e", "--as-at", "2015-09-01", "--reason", "x", status=1).err
    assert "takes the place of" in used.load("rates.csv", RATES).err
    assert used.query("FROM judgements ORDER BY ALL") == before  # the later version still applies
    used("determine", "e", "--as-at", "2015-09-01")
    used("verify", "e")


def test_a_load_with_neither_file_nor_rows_is_withdrawn_only_with_consent(used):
    line = (used.root / MANIFEST).read_text().splitlines()[1]
    remove(used, *DATABASES, *(f"archive/{name}" for name in re.findall("[0-9a-f]{64}", line)))
    assert "later.csv (load 2)" in used("rebuild", status=1).err
    follow_advice(used)
    assert float(used.value(RATE)) == 4


def git(folder, *arguments):
    settings = ["core.autocrlf=true", "core.safecrlf=false", "user.name=Test", "user.email=test@example.invalid"]
    options = [word for setting in settings for word in ("-c", setting)]
    subprocess.run([program("git"), *options, "-C", folder, *arguments], check=True, capture_output=True)


def clone(space, folder):
    remove(space, ".regwacc")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Keep"], ["clone", ".", folder]):
        git(space.root, *arguments)
    return Space(folder)


@pytest.mark.parametrize("own", [None, "* text=auto\n"])
def test_a_clone_with_windows_line_ends_is_whole(used, tmp_path, own):
    if own:
        used.write(".gitattributes", own)
        used("publish")
        assert (used.root / ".gitattributes").read_text() == own
    cloned = clone(used, tmp_path / "clone")
    assert b"\r\n" in (cloned.root / "regwacc.toml").read_bytes()
    cloned("check")
    cloned("verify", "d")


def test_a_released_workspace_that_was_cloned_is_diagnosed_mended_and_guarded(old, tmp_path):
    cloned = clone(old, tmp_path / "clone")
    before = contents(cloned)
    assert "line ends" in cloned("check", status=1).out and contents(cloned) == before
    assert "line ends" in cloned("verify", "june", status=1).words
    assert "Restored the line ends" in follow_advice(cloned)
    cloned("verify", "june")
    assert "archive/** -text" in (cloned.root / ".gitattributes").read_text()


def test_a_released_workspace_survives_an_older_manifest(old, tmp_path):
    loads = old.query("SELECT load_id, sha256, withdrawn_at FROM loads ORDER BY ALL")
    keep_lines(old, 2)
    remove(alone := old.copy(tmp_path / "alone"), *DATABASES)
    assert "determinations/june rests on load 3" in alone("rebuild", status=1).err
    old("rebuild")
    assert old.query("SELECT load_id, sha256, withdrawn_at FROM loads ORDER BY ALL") == loads


def test_a_flipped_byte_that_is_met_in_mid_query_names_the_cure(market):
    with duckdb.connect(market.warehouse, read_only=True) as connection:
        [(block,)] = connection.sql("SELECT max(block_id) FROM pragma_storage_info('store.prices')").fetchall()
        [(size,)] = connection.sql("SELECT block_size FROM pragma_database_size()").fetchall()
    data = bytearray(market.warehouse.read_bytes())
    data[3 * 4096 + block * size + 100] ^= 1  # the blocks follow three headers
    market.warehouse.write_bytes(data)
    market("query", "SELECT 1")
    everything = "SELECT max(COLUMNS(*)) FROM store.prices"
    for command in (["query", everything], ["export", market.root / "out"], ["check"]):
        assert "regwacc rebuild" in market(*command, status=1).words
    for call in (lambda: market.api.query(everything), lambda: market.api.refresh("2026-06-01")):
        with pytest.raises(RegwaccError, match=r"is damaged\. Run `regwacc rebuild`"):
            call()


def damage(path, chance):
    data, how = bytearray(path.read_bytes()), chance.choice(["flip", "flip", "cut", "empty", "remove"])
    if how == "remove":
        return path.unlink()
    at = chance.randrange(len(data))
    data[at] ^= 1 << chance.randrange(8)
    path.write_bytes({"flip": data, "cut": data[:at], "empty": b""}[how])


@pytest.mark.parametrize("seed", range(8))
def test_random_damage_gives_no_traceback_and_no_silent_loss(used, template, seed):
    chance = random.Random(seed)
    for pattern in chance.sample([MANIFEST, *DATABASES, *REGISTERS, "archive/[0-9a-f]*", "determinations/d/*"], 3):
        damage(chance.choice(sorted(used.root.glob(pattern))), chance)
    commands = [["query", RATE], ["status"], ["verify", "d"], ["explain", "wacc", "--determination", "d"]]
    commands += [["publish"], ["rebuild"], ["reload"], ["refresh", "--as-at", "2015-09-01", "--direct"]]
    for command in chance.sample(commands, 2):
        assert used(*command, status=None).status in (0, 1)  # a traceback would be raised here
    said = follow_advice(used)
    loads = "SELECT load_id, sha256, n_new, withdrawn_at FROM loads ORDER BY ALL"
    assert used.query(loads) == template.query(loads) and float(used.value(RATE)) == 3.5
    assert used("verify", "d", status=None).status == 0 or "Given up: determinations/d" in said


def test_the_documented_way_to_read_the_warehouse_sees_each_refresh(used, monkeypatch):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/queries.md").read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.chdir(used.root)
    with duckdb.connect("warehouse.duckdb", read_only=True):  # as a notebook's earlier cell leaves one
        exec(code, names := {})
        [before] = names["waccs"]["vanilla_pct"]
        used.refresh("2015-09-01")
        exec(code, names)
        # The rate falls from 4 to 3.5, with 44% debt and tax of 28%.
        assert list(names["waccs"]["vanilla_pct"]) == pytest.approx([before - 0.5 * (0.44 + 0.56 * 0.72)])

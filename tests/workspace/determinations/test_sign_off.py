"""Who loaded, withdrew, judged, froze and approved is on record, and stays there."""

import getpass
import io
import json
import shutil
import zipfile

import pytest

from regwacc import api
from regwacc.workspace.determinations.snapshots import snapshot
from regwacc.workspace.packs.container import sums_of, zipped
from regwacc.workspace.store import drafts
from regwacc.workspace.store.folder import Workspace
from regwacc.workspace.store.people import current_person
from support.commands import ROOT, Space, regwacc, reseal
from support.templates import made_once

JUDGED = "as_at,parameter,subject,value,reason,author\n2026-06-01,debt_premium_pct,5,1.6,Thin market,Tūī O'Neil\n"
PERSON, NOTE = "=Cy'); DROP TABLE loads; <b>", "{name} <script>\x1b[31m\nsecond line"


def frozen_files(space):
    return {path: path.read_bytes() for path in (space.root / "determinations").rglob("*") if path.is_file()}


def approvers(space):
    return [one.approved_by for one in snapshot(Workspace(space.root), determination="june").approvals]


@pytest.fixture(scope="module")
def approved_template(determined_template, tmp_path_factory):
    def make(root):
        determined_template.copy(root).api.approve("JUNE", PERSON, NOTE)

    return made_once(tmp_path_factory, "approved", make)


@pytest.fixture
def approved(approved_template, tmp_path):
    return approved_template.copy(tmp_path / "approved")


def test_the_person_is_regwacc_user_or_else_the_systems_user_or_else_nobody(monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: "login")
    monkeypatch.setenv("REGWACC_USER", " Ana \n Lee ")
    assert current_person() == "Ana Lee"
    monkeypatch.setenv("REGWACC_USER", " ")
    assert current_person() == "login"
    monkeypatch.setattr(getpass, "getuser", lambda: {}["no account"])
    assert current_person() is None


def test_each_load_and_withdrawal_keeps_its_own_person_through_a_rebuild(space, monkeypatch):
    monkeypatch.setenv("REGWACC_USER", "Ana")
    space.load("judged.csv", JUDGED)
    assert space.value("SELECT author FROM judgements") == "Tūī O'Neil"
    assert "UTC by Ana." in space("status").words
    monkeypatch.setenv("REGWACC_USER", "Ben")
    space.api.withdraw("judged.csv", reason="A trial")
    monkeypatch.setenv("REGWACC_USER", "Cy")
    space.api.rebuild()
    assert space.row("SELECT loaded_by, withdrawn_by FROM loads") == ("Ana", "Ben")


def test_a_revised_judgement_is_not_credited_to_the_earlier_author(space):
    space.load("judged.csv", JUDGED)
    space.load("later.csv", "as_at,parameter,subject,value,reason\n2026-06-01,debt_premium_pct,5,1.9,Revised\n")
    assert space.row("SELECT value, author FROM judgements") == (1.9, None)


@pytest.mark.parametrize("options", [("--by", ""), ("--by", " \t\u200b"), ("--by", "Ana", "--note", "x" * 10_001)])
def test_a_blank_name_or_an_endless_note_is_refused(space, options):
    assert options[-2] in space("approve", "june", *options, status=2).err


@pytest.mark.slow
def test_approval_changes_no_frozen_file_and_warns_only_of_the_person_who_froze(market, monkeypatch):
    monkeypatch.setenv("REGWACC_USER", "Ana")
    market.load("judged.csv", JUDGED)
    checksum, before = market.api.determine("june", "2026-06-01").checksum, frozen_files(market)
    assert market.value("SELECT DISTINCT frozen_by FROM determinations") == "Ana"
    assert market.value("SELECT author FROM frozen.judgements") == "Tūī O'Neil"
    assert "UTC by Ana. No approval is recorded." in market("status").words
    assert market("approve", "june", "--by", "Ben\udce9").err == ""
    own = market("approve", "june", "--by", "ana")
    assert "both froze and approved" in own.err and "by ana, who also froze it" in own.words
    assert market.column("SELECT approved_by FROM approvals") == ["Ben\\udce9", "ana"]
    assert market.row("SELECT DISTINCT checksum, recorded_by, note FROM approvals") == (checksum, "Ana", None)
    assert frozen_files(market) == before and market.api.check().empty


@pytest.mark.slow
def test_an_approval_outlives_the_warehouse_and_is_shown_as_text(approved):
    rows = approved.query("FROM approvals")
    assert [(row["name"], row["approved_by"], row["note"]) for row in rows] == [("june", PERSON, NOTE)]
    approved.warehouse.unlink()
    shutil.rmtree(approved.root / ".regwacc")
    assert approvers(approved) == [PERSON]
    approved.api.rebuild()
    assert approved.query("FROM approvals") == rows
    for said in (approved("verify", "june"), approved("status")):
        assert PERSON in said.words and "\x1b" not in said.out


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["dropped", "edited"])
def test_check_sees_an_approval_dropped_from_the_manifest_or_edited_and_publish_restores_it(approved, damage):
    manifest = approved.root / "archive/manifest.jsonl"
    whole = manifest.read_bytes()
    older = b"".join(whole.splitlines(keepends=True)[:-1])
    manifest.write_bytes(older if damage == "dropped" else whole.replace(b"=Cy", b"Eve"))
    [problem] = approved.api.check()["problem"]
    assert ("without the approval of june" if damage == "dropped" else "is damaged") in problem
    assert approvers(approved) == [PERSON]
    approved.api.publish()
    assert manifest.read_bytes() == whole


@pytest.mark.slow
def test_an_approval_that_was_cut_short_is_recorded_once_when_run_again(determined, monkeypatch):
    extend_manifest = drafts.extend_manifest

    def fail_afterwards(*arguments):
        extend_manifest(*arguments)
        raise OSError("The disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(drafts, "extend_manifest", fail_afterwards)
        assert "The change is on record" in determined("approve", "june", "--by", "Ben").words
    assert "already approved" in determined("approve", "june", "--by", "Ben").err
    assert determined.column("SELECT approved_by FROM approvals") == ["Ben"]
    assert determined.api.check().empty


@pytest.mark.slow
def test_rewritten_files_cannot_be_approved_and_do_not_inherit_an_approval(approved):
    about = approved.root / "determinations/june/determination.json"
    about.write_text(json.dumps(json.loads(about.read_text()) | {"frozen_by": "Eve"}))
    reseal(about.parent)
    assert "No approval was recorded" in approved("approve", "june", "--by", "Ben", status=1).err
    assert PERSON not in approved("status").words
    # With every other copy of the checksum gone, the approval still has it.
    shutil.rmtree(approved.root / ".regwacc")
    for path in (approved.warehouse, *approved.root.glob("archive/register-*")):
        path.unlink()
    assert "does not hold the files that were frozen" in approved("check", status=1).words
    said = approved("verify", "june", status=1).words
    assert "That approval is not of these" in said and PERSON not in said
    approved.api.rebuild(accept_loss=True)
    assert approved.query("FROM approvals") == approvers(approved) == []


@pytest.mark.slow
@pytest.mark.parametrize("figures_only", [False, True])
def test_an_approval_travels_in_a_pack_but_only_with_its_own_checksum(approved_template, tmp_path, figures_only):
    path = approved_template.api.pack("june", tmp_path / "june.zip", figures_only=figures_only).path
    [approval] = api.verify(path).approvals
    assert (approval.approved_by, approval.note) == (PERSON, NOTE)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert PERSON in " ".join(members["README.txt"].decode().split()) and PERSON not in members["report.html"].decode()

    for change, problem in (({"checksum": "0" * 64}, "another checksum"), ({"approved_by": "Eve"}, "written for")):
        about = json.loads(members["pack.json"])
        about["approvals"][0] |= change
        edited = members | {"pack.json": json.dumps(about, indent=2).encode()}
        path.write_bytes(zipped(edited | {"SHA256SUMS": sums_of(edited)}))
        said = regwacc("verify", path, status=1).words
        assert problem in said and "Approved" not in said


@pytest.mark.slow
def test_records_of_an_earlier_release_name_nobody_and_can_be_approved(tmp_path):
    shutil.unpack_archive(ROOT / "tests/stored/simulated-0.2.0.zip", tmp_path)
    old = Space(tmp_path)
    assert "no person is recorded" in old("status").words
    said = old("approve", "june", "--by", "Ben").words
    assert "no person is recorded" in said and "UTC by Ben." in said
    assert old.row("SELECT count(loaded_by), count(withdrawn_by) FROM loads") == (0, 0)
    assert old.value("SELECT count(frozen_by) FROM determinations") == 0
    assert "no person is recorded" in regwacc("verify", ROOT / "tests/stored/packs/simulated-0.2.0.zip").words

"""A fix leaves earlier determinations whole, and excuses no more than it can touch.

stored/faults-0.1.0.zip was made by that version from simulated files. In each month a shorter bond of Network C sets
the floor over Network A, and the Generator's "BBB - Stable" is stored as BBB-. March has twin government bonds, and
April a spike.
"""

import json
import shutil
from fnmatch import filter as matching

import duckdb
import pandas as pd
import pytest
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.model.tables import FROZEN
from regwacc.sources.settings.corrections import corrections
from regwacc.sql.inputs import read_inputs
from regwacc.transforms import adoption
from regwacc.transforms.verification.arithmetic import arithmetic_mismatches
from regwacc.transforms.verification.recomputing import rerun
from regwacc.transforms.wacc import table as wacc_table
from regwacc.workspace.determinations import verifying
from regwacc.workspace.store.folder import Workspace
from regwacc.workspace.store.frozen import read_determination
from support.commands import ROOT, Space, reseal
from support.made_up import AS_AT, bond, curve, quotes

pytestmark = pytest.mark.slow

RATINGS = "SELECT rating FROM bonds WHERE bond_id IN ('SIM-G1', 'SIM-P1') ORDER BY bond_id"


@pytest.fixture
def old(tmp_path):
    shutil.unpack_archive(ROOT / "tests/stored/faults-0.1.0.zip", tmp_path)
    return Space(tmp_path)


@pytest.fixture(scope="module")
def may(tmp_path_factory):
    shutil.unpack_archive(ROOT / "tests/stored/faults-0.1.0.zip", root := tmp_path_factory.mktemp("may"))
    frozen = read_determination(root / "determinations/may")
    assert not arithmetic_mismatches(frozen.tables, frozen.methodology, frozen.as_at, frozen.corrections)
    return frozen


def forge(space, name, table, change):
    """Edit a frozen table, redo the checksums and lose the warehouse's record of them."""
    space("publish")
    path = space.root / "determinations" / name / f"{table}.parquet"
    change(pd.read_parquet(path)).to_parquet(path)
    reseal(path.parent)
    space.warehouse.unlink()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("june", {"premium-bounds", "premium-standard-error"}),
        ("may", {"premium-bounds", "premium-standard-error", "bad-quotes"}),
        ("april", {"premium-bounds", "premium-standard-error", "twin-government-bonds"}),
        ("first", {"first-period-start"}),
    ],
)
def test_each_difference_is_put_down_to_a_correction_that_shows_in_it(old, name, expected):
    found = verifying.examine(Workspace(old.root), name)
    assert found.is_passed and {c.id for one in found.differences for c in one.corrections} == expected


def test_verify_answers_three_questions_prices_the_difference_and_is_strict_if_asked(old):
    before = {path: path.read_bytes() for path in old.root.rglob("*") if path.is_file()}
    said = old("verify", "june")
    assert [line.partition("? ")[2][:3] for line in said.out.splitlines() if "? " in line] == ["Yes", "Yes", "No,"]
    assert f"Debt premium 1.9000 1.5000 {(1.5 - 1.9) * 44:.1f} premium-bounds" in said.words
    assert "regwacc 0.1.0 reproduces the original" in said.words
    assert "--strict" in old("verify", "june", "--strict", status=1).err
    assert {path: path.read_bytes() for path in old.root.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("debt_premiums", "estimate_pct"),
        ("debt_premiums", "floor_pct"),
        ("debt_premiums", "standard_error_pct"),
        ("issuer_premiums", "premium_pct"),
        ("bond_premiums", "premium_pct"),
        ("premium_days", "quoted_pct"),
        ("risk_free_rates", "adopted_pct"),
        ("wacc", "vanilla_pct"),
    ],
)
def test_a_figure_that_a_correction_can_touch_must_still_follow_from_its_workings(may, table, column):
    forged = may[table].assign(**{column: may[table][column] + 0.01})
    assert arithmetic_mismatches(may.tables | {table: forged}, may.methodology, may.as_at, may.corrections)


def test_verify_fails_on_such_a_figure(old):
    forge(old, "may", "debt_premiums", lambda frame: frame.assign(floor_pct=frame["floor_pct"] + 0.01))
    assert "frozen workings? No." in old("verify", "may", status=1).out


def test_a_forged_choice_of_evidence_is_not_put_down_to_a_correction(old):
    forge(
        old, "april", "issuer_premiums", lambda frame: frame.assign(role=frame["role"].replace("context", "evidence"))
    )
    assert "role is frozen as evidence" in old("verify", "april", status=1).err


@pytest.mark.parametrize("column", ["lower_position", "upper_coupons"])
def test_a_frozen_bonds_terms_must_be_the_registers(old, column):
    forge(old, "april", "premium_days", lambda frame: frame.assign(**{column: frame[column] * 2}))
    assert "premium_quotes.yield_pct" in old("verify", "april", status=1).out


def test_a_day_dropped_from_the_workings_is_not_put_down_to_bad_quotes(old):
    forge(old, "may", "premium_days", lambda frame: frame[1:])
    assert "premium_days.new_row" in {one.name for one in verifying.examine(Workspace(old.root), "may").uncovered}


def test_the_csv_that_people_read_is_checked_too(old):
    path = old.root / "determinations/june/wacc.csv"
    path.write_text(path.read_text().replace(",1.9,", ",2.9,"))
    reseal(path.parent)
    old.warehouse.unlink()
    assert "wacc.csv differs" in old("verify", "june", status=1).err


def test_inputs_edited_in_an_old_warehouse_are_not_excused_by_a_correction_to_quotes(old):
    with duckdb.connect(old.warehouse) as connection:
        connection.execute("UPDATE store.bond_yields SET yield_pct = yield_pct + 0.1 WHERE bond_id = 'SIM-A1'")
    said = old("verify", "may", status=1)
    assert "frozen workings? Yes." in said.out and "premium_quotes differs at SIM-A1" in said.err


def test_a_change_in_the_program_that_no_correction_covers_fails(old, monkeypatch):
    monkeypatch.setattr(adoption, "round_half_up", lambda value, step: value)
    with pytest.raises(RegwaccError, match="risk_free_rates differs at 3y: adopted_pct.*no correction covers"):
        verifying.verify(Workspace(old.root), "june")


def test_a_correction_excuses_nothing_in_a_determination_made_with_it(old, monkeypatch):
    old("determine", "new", "--as-at", "2009-09-01")
    monkeypatch.setattr(wacc_table, "regulatory_start", lambda methodology, as_at: as_at.replace(month=4))
    assert "no correction covers" in old("verify", "new", status=1).out
    path = old.root / "determinations/new/determination.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"corrections": []}))
    reseal(path.parent)
    assert "warehouse recorded" in old("verify", "new", status=1).err


def test_damaged_rows_are_named_and_can_be_copied_from_the_warehouse_again(old):
    old("publish")
    event = json.loads((old.root / "archive/manifest.jsonl").read_text().splitlines()[-1])
    [name] = [rows["bond_yields"] for n, rows in event["loads"].items() if "bond_yields" in rows][:1]
    (path := old.root / "archive" / name).write_bytes(b"junk")
    said = old("verify", "june", status=1)
    assert "intact? No." in said.out and "rows read from simulated_yields.csv" in said.err
    path.unlink()
    old("publish")
    old("verify", "june")


def test_with_the_warehouse_lost_first_the_files_are_read_again_and_that_is_said(old):
    old.warehouse.unlink()
    assert "read again" in old("verify", "june").words and "read again" in old("rebuild").words
    assert old.column(RATINGS) == ["BBB", "A"]
    said = old("verify", "june").words
    assert "read again" in said and "rating-before-outlook" in said


def test_reload_mends_a_misreading_and_keeps_later_revisions_and_determinations(old):
    said = old("status").words
    assert "`regwacc reload` would change load" in said and "rating of SIM-G1 goes from BBB- to BBB" in said
    assert "rules have changed: 2009-09-01, 2026-04-01 to 2026-06-01" in said
    old("reload", "--dry-run")
    assert old.column(RATINGS) == ["BBB-", "A"]
    outcomes = [(row["file_name"], row["outcome"]) for row in old("reload", "--format", "json").rows]
    assert outcomes == [("simulated_bonds.csv", "changed"), ("later.csv", "moved")]
    assert old.column(RATINGS) == ["BBB", "A"]  # the first file says A- for the second, and a later one A
    assert old.value("SELECT n_revised FROM loads WHERE replaces_load_id > 0 AND file_name LIKE 'sim%'") == 3
    assert "would change" not in old("status").words and "Nothing changed" in old("reload").err
    old.warehouse.unlink()
    old("rebuild")
    assert old.column(RATINGS) == ["BBB", "A"] and "rating-before-outlook" not in old("verify", "june").out


def test_a_reader_that_now_refuses_a_file_harms_nothing(determined, monkeypatch):
    def refuse(data, name, *more):
        raise RegwaccError(f"{name} is no longer welcome.")

    monkeypatch.setattr("regwacc.workspace.store.loaded_rows.read", refuse)
    determined.warehouse.unlink()
    determined("rebuild")
    determined("verify", "june", "--strict")
    assert {row["outcome"] for row in determined("reload", "SIM01.csv", "--format", "json").rows} == {"refused"}


def test_an_old_result_that_no_correction_moves_can_still_be_explained(old):
    old.load("rates.csv", "as_at,parameter,subject,value,reason\n2015-09-01,risk_free_pct,5,4,Made up\n")
    old.refresh("2015-09-01", status=3)
    with duckdb.connect(old.warehouse) as connection:
        connection.execute("UPDATE store.runs SET program_version = '0.1.0'")
    assert "judged: Made up" in old("explain", "risk_free", "--as-at", "2015-09-01").words
    assert "corrections since 0.1.0" in old("explain", "wacc", "--as-at", "2026-06-01", status=1).err
    old.refresh("2026-06-01")
    assert old.value("SELECT debt_premium_pct FROM wacc WHERE is_main AND as_at = '2026-06-01'") == approx(1.5)


def test_every_figure_that_a_correction_names_exists(old):
    frozen = read_determination(old.root / "determinations/june")
    columns = {name: [*table.columns, *frozen.tables.get(name, ())] for name, table in FROZEN.items()}
    names = [f"{view}.{column}" for view, own in columns.items() for column in (*own, "row", "new_row")]
    names += ["earlier_years.premium_pct", "issuer_spreads.category", "risk_free_quotes.x", "premium_quotes.x"]
    for pattern in {p for c in corrections() for effect in c.effects for p in effect.touches}:
        assert matching(names, pattern), pattern
    assert len({correction.id for correction in corrections()}) == len(corrections())


@pytest.mark.parametrize(
    ("misread", "sign"),
    [
        ("date < '2015-09-01'", "risk_free_quotes.curve_coupons"),
        ("date < '2012-09-01'", "earlier_years.curve_coupons"),
        ("term_years == 30 and date < '2015-09-01'", "government_curve.curve_coupons"),
    ],
)
def test_yields_frozen_at_a_later_files_compounding_are_put_down_to_that_correction(space, misread, sign):
    days = pd.bdate_range("2010-09-01", "2015-09-30")
    register = pd.DataFrame([bond(f"C{year}", f"{year}-10-15", "Network", "BBB+") for year in (2016, 2018, 2022)])
    yields = pd.concat(quotes(name, 6.0, days) for name in register["bond_id"])
    space.api.load(register, yields, pd.concat(curve(term, 4.0, days) for term in (1, 5, 15, 30)))
    space("determine", "d", "--as-at", AS_AT, "-m", "nz-im-2016", "--reason", "A trial")
    frozen = read_determination(space.root / "determinations/d")
    with Workspace(space.root).read() as connection:
        inputs = read_inputs(connection)
    inputs.curve_yields.loc[inputs.curve_yields.eval(misread), "coupons_per_year"] = 2
    later = [one for one in corrections() if one.id == "later-curve-compounding"]
    found = rerun(frozen.tables, frozen.methodology, AS_AT, inputs, later).differences
    assert sign in {one.difference.name for one in found}
    assert not {one.difference.name for one in found if not one.corrections}

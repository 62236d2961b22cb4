import hashlib
import json

import pytest

from support.commands import regwacc
from support.made_up import RATES

pytestmark = pytest.mark.slow

YIELDS = "date,bond_id,yield_pct\n2015-08-03,A,4.5\n2015-08-04,A,4.6\n"
REVISED = "date,bond_id,yield_pct\n2015-08-03,A,4.5\n2015-08-04,A,4.7\n2015-08-05,A,4.8\n"
CURRENT = "SELECT yield_pct FROM bond_yields ORDER BY date"


def counts(result):
    return [(row["n_new"], row["n_revised"], row["n_unchanged"]) for row in result.rows]


def archive(space):
    return {path.name: path.read_bytes() for path in (space.root / "archive").iterdir()}


def test_a_correction_is_a_new_revision_that_knows_its_file_and_row(space):
    space.load("first.csv", YIELDS)
    assert counts(space.load("second.csv", REVISED)) == [(1, 1, 1)]
    lineage = (
        "SELECT yield_pct, file_name, source_row, sha256 FROM bond_yields JOIN loads USING"
        " (load_id) WHERE date = '2015-08-04'"
    )
    assert space.row(lineage) == (4.7, "second.csv", 3, digest := hashlib.sha256(REVISED.encode()).hexdigest())
    assert archive(space)[digest] == REVISED.encode()
    assert space.column("SELECT yield_pct FROM store.bond_yields WHERE date = '2015-08-04' ORDER BY load_id") == [
        4.6,
        4.7,
    ]


def test_loading_twice_changes_nothing_even_after_a_correction(space):
    space.load("first.csv", YIELDS)
    space.load("second.csv", REVISED)
    before = archive(space)
    assert counts(space("load", space.root / "files", "--format", "json")) == [(0, 0, 2), (0, 0, 3)]
    assert archive(space) == before and space.column(CURRENT) == [4.5, 4.7, 4.8]


def test_going_back_to_an_earlier_version_of_a_file_is_a_revision(space):
    for text in (YIELDS, REVISED, YIELDS):
        space.load("yields.csv", text)
    assert space.column(CURRENT) == [4.5, 4.6, 4.8]


def test_the_same_prices_under_two_names_are_two_symbols(space):
    for name in ("A.csv", "B (1).csv"):
        space.load(name, "date,close\n2015-08-03,5\n")
    assert space.column("SELECT symbol FROM prices ORDER BY ALL") == ["A", "B"]


def test_one_bad_file_stops_them_all_and_a_dry_run_only_reports(space):
    good, bad = space.write("good.csv", YIELDS), space.write("bad.csv", YIELDS + "2015-08-05,A,x\n")
    said = space("load", good, bad, status=1).err
    assert 'bad.csv, row 4, column "yield_pct"' in said and "Nothing was loaded" in said
    assert counts(space("load", good, "--dry-run", "--format", "json")) == [(2, 0, 0)]
    assert not archive(space) and not space.query("FROM loads")


def test_a_withdrawal_restores_the_earlier_revision_and_is_recorded(space):
    space.load("first.csv", YIELDS)
    space.load("second.csv", REVISED)
    manifest = archive(space)["manifest.jsonl"]
    space("withdraw", "second.csv", "--reason", "Wrong desk")
    assert space.column(CURRENT) == [4.5, 4.6]
    assert space.value("SELECT withdrawn_reason FROM loads WHERE load_id = 2") == "Wrong desk"
    appended = json.loads(archive(space)["manifest.jsonl"].removeprefix(manifest))
    assert (appended["event"], appended["load_id"]) == ("withdrawal", 2)
    space("withdraw", "2", status=1)


def test_rereading_a_file_with_other_options_needs_a_withdrawal_first(space):
    text = "date,bond_id,yield_pct\n03/06/2015,A,4.5\n"
    space.load("yields.csv", text, "--month-first")
    assert "regwacc withdraw 1" in space.load("yields.csv", text, "--day-first", status=1).err
    space("withdraw", "1")
    space.load("yields.csv", text, "--day-first")
    assert space.column("SELECT date FROM bond_yields") == ["2015-06-03"]


def test_a_wide_sheet_is_known_by_the_register_loaded_with_it(space):
    space.write("files/a.csv", "Date,gov1\n2015-08-03,4.5\n")
    space.write(
        "files/z.csv",
        "bond_id,issuer,kind,currency,maturity_date,coupons_per_year\nGOV1,Crown,government,NZD,2020-04-15,2\n",
    )
    space("load", space.root / "files")
    space.warehouse.unlink()
    space("rebuild")
    assert space.row("SELECT bond_id, yield_pct FROM bond_yields") == ("GOV1", 4.5)


def test_a_row_deleted_from_a_list_is_said_to_still_apply(space):
    space.load("judgements.csv", RATES)
    assert "regwacc withdraw 1" in space.load("judgements.csv", RATES.rpartition("2015-09-01")[0]).err


def test_the_blank_templates_load_as_nothing(space):
    for kind in (
        "bonds",
        "ratings",
        "bond_yields",
        "curve_yields",
        "issuer_spreads",
        "comparators",
        "prices",
        "balance_sheets",
        "judgements",
    ):
        assert "nothing to load" in space("load", space.root / "templates" / f"{kind}.csv", "--dry-run").err


def test_a_refresh_loads_new_inbox_files_once_and_reports_a_refused_one(space):
    space.write("inbox/rates.csv", RATES)
    space.write("inbox/bad.csv", YIELDS + "2015-08-05,A,x\n")
    space.write("inbox/~$open.xlsx", "Excel's lock file")
    for _ in range(2):
        space.refresh("2015-09-01")
    assert space.column("SELECT file_name FROM loads") == ["rates.csv"]
    assert space.row("SELECT check_name, subject FROM findings WHERE severity = 'error'") == ("file_refused", "bad.csv")
    space("withdraw", "rates.csv")
    assert "lacks the 5-year risk-free rate and debt premium" in space.refresh("2015-09-01", status=3).words
    assert not space.query("FROM wacc")


def test_status_shows_coverage_freshness_and_what_is_lacking(space):
    space.load("yields.csv", YIELDS + "2015-08-31,B,4.5\n")
    space.write("inbox/rates.csv", RATES)
    [row] = [row for row in space("status", "--format", "json").rows if row["input"] == "bond_yields"]
    assert (row["series"], row["rows"], row["last_date"], row["ending_early"]) == (2, 3, "2015-08-31", "A") and row[
        "days_old"
    ] > 4000
    said = space("status", "--as-at", "2015-09-01").words
    assert (
        "Waiting in inbox/: rates.csv" in said and "not in the bond register" in said and "5-year debt premium" in said
    )


def test_judgements_for_no_methodology_or_for_either_country_are_reported(space):
    space.load(
        "typo.csv", "as_at,parameter,subject,value,reason,methodology\n2015-09-01,risk_free_pct,5,4,Why,nz-im2010\n"
    )
    space.load("ten.csv", RATES.replace(",5,", ",10,"))
    said = space.refresh("2015-09-01", "-m", "au-necg-2002").words
    assert '"nz-im2010", which is no methodology' in said and "this workspace has AUD, NZD" in said


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["load", "absent.csv"], 1, "absent.csv does not exist"),
        (["refresh", "--as-at", "1 Sept"], 2, "2010-09-01"),
        (["refresh", "-m", "nz-im-2011"], 1, "nz-im-2010"),
        (["report", "--out", "report.html"], 1, "regwacc refresh"),
        (["query", "SELEC 1"], 1, "syntax error"),
        (["query"], 2, "SQL"),
        (["init"], 1, "workspace already"),
    ],
)
def test_a_slip_gets_its_exit_status_and_a_cure(space, arguments, status, message):
    assert message in space(*arguments, status=status).words


def test_a_folder_that_is_no_workspace_is_left_alone(tmp_path):
    assert "regwacc init" in regwacc("refresh", "--direct", "-w", tmp_path, status=1).err
    assert not list(tmp_path.iterdir())


def test_files_that_come_together_and_disagree_give_a_warning(space):
    space.write("inbox/judgements.csv", RATES)
    space.write("inbox/judgements_old.csv", RATES.replace("5,2,", "5,1.1,"))
    space.write("inbox/yields.ods", "unread")
    words = space.refresh("2015-09-01").words
    assert "judgements_old.csv and judgements.csv give different values" in words
    assert "Passed over in inbox/ for their type: yields.ods" in words


def test_the_templates_folder_loads_with_its_blanks_and_names_a_calculators_file(space):
    space.write("templates/judgements.csv", RATES)
    space("load", space.root / "templates")
    assert space.value("SELECT count(*) FROM judgements") == 2
    issues = "issue,principal,tenor_years\nA,100,10\n"
    assert "regwacc term-credit-spread" in space.load("issues.csv", issues, status=1).err


def test_one_cell_in_basis_points_is_not_cured_by_converting_the_whole_file(space):
    mixed = RATES.replace("5,2,", "5,170,")
    assert "--unit" not in space.load("rates.csv", mixed, status=1).err
    assert "row 2" in space.load("rates.csv", mixed, "--unit", "bp", status=1).err


def test_a_judgement_dated_in_the_averaging_month_is_said_not_to_apply(space):
    space.load("rates.csv", RATES + "2015-08-31,debt_premium_pct,5,1.9,Made up\n")
    assert "is dated 2015-08-31, so it does not apply" in space.refresh("2015-09-01").words


def test_a_column_that_a_file_lacks_changes_nothing_and_follows_a_withdrawal(space):
    start = "bond_id,issuer,kind,currency,maturity_date,coupons_per_year"
    space.load("own.csv", f"{start},is_vanilla\nA1,Lines,corporate,NZD,2020-04-15,2,false\n")
    vendor = space.load("vendor.csv", f"{start}\na 1,LINES LTD,corporate,NZD,2020-04-16,2\n")
    assert '"LINES LTD" as "Lines"' in vendor.err
    assert space.row("SELECT bond_id, issuer, maturity_date, is_vanilla FROM bonds") == (
        "A1",
        "Lines",
        "2020-04-16",
        False,
    )
    space("withdraw", "own.csv")
    assert space.row("SELECT bond_id, issuer, is_vanilla FROM bonds") == ("a 1", "LINES LTD", None)

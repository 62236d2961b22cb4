"""Teaching the reader a file: --column, --constant and [[imports]]."""

import tomllib
from datetime import date

import pandas as pd
import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.cells.file_names import date_in
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read
from regwacc.sources.settings.config import Config
from regwacc.sources.settings.profiles import profile_for, profile_text
from support.publisher import Publisher

pytestmark = pytest.mark.slow

BROKER = "Closing rates\n\nSecurity,Bid,Mid,Rate\nAAA 2030,4.6,4.5,3.0\nBBB 2031,5.1,5.0,6.0\n"
FLAGS = "--column", "bond_id=Security", "--column", "yield_pct=Mid", "--constant", "date=from_file_name"
YIELDS = "SELECT date, yield_pct FROM bond_yields WHERE bond_id = 'AAA 2030' ORDER BY date"


def add_settings(space, text):
    space.write("regwacc.toml", (space.root / "regwacc.toml").read_text() + "\n" + text)


def table(text, name="file.csv", **options):
    return next(iter(read(text.encode(), name, ReadOptions(**options)).tables.values()))


def test_the_printed_profile_loads_later_days_unattended_even_with_the_same_bytes(space):
    said = space.load("broker-2026-05-04.csv", BROKER, *FLAGS).err
    profile = said[said.index("[[imports]]") : said.index("Next:")]
    assert tomllib.loads(profile)["imports"][0]["match"] == "broker-*.csv"
    add_settings(space, profile)
    for name in ("broker-2026-05-05.csv", "Broker-2026-05-06.CSV", "broker-2026-05-06 (1).csv"):
        space.write(f"inbox/{name}", BROKER)
    for _ in range(2):
        space.refresh("2026-06-01", status=3)
    assert space.query(YIELDS) == [{"date": f"2026-05-0{day}", "yield_pct": 4.5} for day in (4, 5, 6)]
    assert space.value("SELECT count(*) FROM loads") == 3
    assert "[[imports]]" not in space.load("broker-2026-05-07.csv", BROKER, *FLAGS).err

    space.load("broker-2026-05-08.csv", BROKER, "--column", "yield_pct=Bid")  # a flag beats the profile
    assert space.query(YIELDS)[-1] == {"date": "2026-05-08", "yield_pct": 4.6}
    space.write("regwacc.toml", "")
    assert space.api.reload().empty  # each load has its own record of the options


def test_a_profile_reads_a_workbook_and_a_download(space):
    with pd.ExcelWriter(space.inbox / "broker-05052026.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"Mid": ["Security"], "Halfway between bid and offer": ["Its name"]}).to_excel(
            book, sheet_name="Key", index=False
        )
        pd.DataFrame({"Mid": [4.4], "Security": ["AAA 2030"]}).to_excel(book, sheet_name="Close", index=False)
    with Publisher() as server:
        server.serve("/broker-latest.csv", b"Date,Security,Mid\n06/05/2026,AAA 2030,4.3\n")
        add_settings(
            space,
            f"""
            [[sources.url]]
            name = "feed"
            url = "{server.url}/broker-latest.csv"
            [[imports]]
            match = "broker-*.xlsx"
            columns = {{ bond_id = "Security", yield_pct = "Mid" }}
            constants = {{ date = "from_file_name", compounding_per_year = 1 }}
            [[imports]]
            match = "broker-*"
            day_first = true
            columns = {{ yield_pct = "Mid" }}
            """,
        )
        space.refresh("2026-06-01", status=3)
        server.shutdown()
    assert space.query(YIELDS) == [{"date": "2026-05-05", "yield_pct": 4.4}, {"date": "2026-05-06", "yield_pct": 4.3}]


@pytest.mark.parametrize(
    "text",
    [
        "[schedule]\ncatch_up_months = 99999999",
        "[downloads]\ntimeout_seconds = 1e300",
        '[[imports]]\nmatch = ""',
        '[[imports]]\nmatch = "a"\nconstants = { date = [1] }',
    ],
)
def test_an_unusable_setting_is_named(space, text):
    space.write("regwacc.toml", text)
    assert "regwacc.toml, " in space.load("a.csv", BROKER, status=1).words


def test_python_takes_columns_and_constants(space):
    frame = pd.DataFrame({"Paper": ["AAA 2030"], "Mid": [4.5]})
    space.api.load(frame, columns={"bond_id": "Paper", "yield_pct": "Mid"}, constants={"date": date(2026, 5, 4)})
    assert space.row(YIELDS) == ("2026-05-04", 4.5)


@pytest.mark.parametrize(
    ("name", "is_day_first"),
    [
        *((name, None) for name in ("b_20260504_101112", "4May2026", "b May 4, 2026", "b-04-May-26", "2026.05.04")),
        *((name, True) for name in ("b04052026", "b 4-5-2026", "b040526")),
        ("b_05-04-2026", False),
    ],
)
def test_a_date_in_a_name(name, is_day_first):
    assert date_in(f"{name}.csv", is_day_first) == date(2026, 5, 4)


@pytest.mark.parametrize("name", ["b", "b-2026-05", "b-2026-02-30", "b04052026", "b260504", "20260504-20260505"])
def test_an_absent_or_ambiguous_date_is_refused(name):
    with pytest.raises(RegwaccError, match="in its name"):
        date_in(f"{name}.csv", None)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("date,bond_id,yield\n2026-05-04,A,4\n", {"columns": {"yield_pct": "Mid"}}, 'no column is headed "Mid"'),
        ("Paper,Offer\nA,4\n", {"columns": {"yield_pct": "Mid"}}, "--column"),
        (BROKER, {"columns": {"yeild_pct": "Mid"}}, "Is it yield_pct"),
        ("date,bond_id,yield\n2026-05-05,A,4\n", {"constants": {"date": "2026-05-04"}}, "is not the constant"),
        ("date,close,ccy\n2026-05-05,4,AUD\n", {"constants": {"currency": "NZD"}}, "is not the constant"),
        ("Security,Yield\nA,4\n", {}, '(?s)"Security" as bond_id.*--constant date=from_file_name'),
        ("date,isin,Running yield\n2026-05-04,A,4\n", {}, "Not a yield to maturity"),
        (",,Current\ndate,isin,Yield\n2026-05-04,A,4\n", {}, "Not a yield to maturity"),
        ("date,isin,YTW\n2026-05-04,A,4\n", {"columns": {"yield_pct": "YTW"}}, "not a yield to maturity"),
        ("PERMNO,date,TICKER,PRC\n1,20150803,A,3\n2,20150804,A,9\n", {}, "more than one PERMNO"),
    ],
)
def test_refusals(text, options, words):
    with pytest.raises(RegwaccError, match=words):
        table(text, "b-2026-05-04.csv", **options)


@pytest.mark.parametrize(
    ("header", "per_year"),
    [("Annualised yield (%)", 1), ("YTM (annual effective)", 1), ("Semi-annual bid yield", 2), ("Yield % p.a.", 0)],
)
def test_a_header_states_the_compounding(header, per_year):
    rows = table(f"date,isin,Current yield,{header}\n2026-05-04,A,3,4\n").fillna({"compounding_per_year": 0})
    assert rows[["yield_pct", "compounding_per_year"]].to_numpy().tolist() == [[4, per_year]]


@pytest.mark.parametrize(
    "text",
    [
        "PERMNO,date,TICKER,PRC\n1,20150803,A,-35.5\n1,20150804,A,0\n",
        "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n2015-08-03,35,36,34,35.5,100\n",
        "Exchange Date,Close,Net,%Chg,Open\n03-Aug-2015,35.5,0.5,1.43%,35\n",
    ],
)
def test_vendors_closes(text):
    assert table(text)["close"].tolist() == [35.5]


@pytest.mark.parametrize(
    ("name", "constants", "kept", "takes", "leaves"),
    [
        ("[a] 20260504.csv", {"date": "2026-05-04"}, {"date": "from_file_name"}, "[a] 20260505.csv", "a 1.csv"),
        ("rates.csv", {"date": "2026-05-04"}, None, "rates.csv", "rates2.csv"),
        ("20260504.csv", None, None, "20260505.csv", "bonds.csv"),
        ("B-2020-04-15.csv", *[{"bond_id": "B-2020-04-15"}] * 2, "B-2020-04-15.csv", "B-2021-05-15.csv"),
    ],
)
def test_a_printed_profile_cannot_mislabel_a_later_file(name, constants, kept, takes, leaves):
    columns = {"yield_pct": 'Mid "é" \\'}
    text = profile_text(name, ReadOptions(is_day_first=False, columns=columns, constants=constants))
    [profile] = Config.model_validate(tomllib.loads(text)).imports
    assert (profile.columns, profile.constants, profile.is_day_first) == (columns, kept, False)
    assert profile_for([profile], takes) and not profile_for([profile], leaves)

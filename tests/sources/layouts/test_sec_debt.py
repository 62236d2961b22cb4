"""Debt from the SEC's company facts: one filing for each year end, totals before parts, and doubts named."""

import json

import pytest

from regwacc.sources.layouts.sec_debt import debt_of
from regwacc.sources.read import read

USUAL = {"LongTermDebtNoncurrent": 4000, "LongTermDebtCurrent": 200}


def facts(*filings):
    gaap = {}
    for n, tags in enumerate(filings):
        for tag, value in (tags | {"Cash": 100}).items():
            fact = {"end": "2013-12-31", "val": value, "form": "10-K", "filed": f"{2014 + n}-02-20"}
            gaap.setdefault(tag, {"units": {"USD": []}})["units"]["USD"].append(fact)
    return json.dumps({"cik": 1, "entityName": "Simulated", "facts": {"us-gaap": gaap}})


@pytest.mark.parametrize(
    ("tags", "amount", "unread"),
    [
        (USUAL | {"DebtCurrent": 900, "NotesPayableCurrent": 700}, 4000 + 900, []),
        (USUAL | {"LongTermDebt": 5100}, 5100, []),
        (USUAL | {"DebtLongtermAndShorttermCombinedAmount": 5100, "LongTermLineOfCredit": 900}, 5100, []),
        ({"LongTermDebt": 4200, "LongTermDebtCurrent": 200, "DebtCurrent": 900}, 4200 - 200 + 900, []),
        ({"LongTermDebt": 4200, "DebtCurrent": 900}, 4200, ["DebtCurrent"]),
        (USUAL | {"LongTermLineOfCredit": 9}, 4200, ["LongTermLineOfCredit"]),
        (USUAL | {"SecuredDebt": 3000, "SeniorNotes": 1200, "LineOfCredit": 30}, 4200, ["LineOfCredit"]),
        (USUAL | {"ShortTermBorrowings": 50, "CommercialPaper": 300}, 4250, ["CommercialPaper"]),
        (USUAL | {"LongTermDebtFairValue": 4500, "LineOfCreditFacilityMaximumBorrowingCapacity": 900}, 4200, []),
    ],
)
def test_totals_come_before_parts_and_the_rest_is_named(tags, amount, unread):
    debt = debt_of(tags)
    assert (debt.amount, list(debt.unread)) == (amount, unread)


@pytest.mark.parametrize(
    ("later", "is_doubted"),
    [
        ({"LongTermDebtCurrent": 4200}, False),
        ({"LongTermDebtCurrent": 200}, False),
        (dict.fromkeys(USUAL, 0) | {"LiabilitiesSubjectToCompromiseDebtAndAccruedInterest": 4200}, False),
        (USUAL | {"LongTermDebtNoncurrent": 4200}, False),  # 200 / 4200 is 4.8%
        (USUAL | {"LongTermDebtNoncurrent": 4220}, True),
    ],
)
def test_the_first_annual_report_stands(later, is_doubted):
    reading = read(facts(USUAL, later).encode(), "facts.json")
    assert reading.tables["company_facts"]["net_debt"].tolist() == [4000 + 200 - 100]
    assert any("restated" in note for note in reading.notes) == is_doubted


def test_a_real_filer_gives_no_needless_doubt(shared):
    path = shared / "formats/recorded/sec_companyfacts_linde.json"
    assert read(path.read_bytes(), path.name).notes == []


@pytest.mark.slow
def test_a_doubt_is_a_warning_until_the_user_supplies_the_year_end(space):
    doubts = "SELECT message FROM findings WHERE check_name = 'sec_debt_doubtful'"
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol,sec_cik\nSIM,Simulated,US,gas,MKT,1\n")
    space.load("facts.json", facts(USUAL | {"LongTermLineOfCredit": 900}))
    space.refresh("2015-09-01", status=3)
    assert "LongTermLineOfCredit (900)" in space.value(doubts)
    space.load("mine.csv", "symbol,date,leverage_pct\nSIM,2013-12-31,40\n")
    space.refresh("2015-09-01", status=3)
    assert space.column(doubts) == []

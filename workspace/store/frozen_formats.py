"""Reading the tables of a determination that an earlier version froze. Its files are never changed."""

import re
from datetime import date

import pandas as pd

from ...model.frames import Results
from ...model.methodology import Methodology
from ...model.periods import reference_date


def in_todays_format(tables: Results, stored_format: int, methodology: Methodology, as_at: date) -> Results:
    if stored_format < 2:
        tables = _from_format_1(tables, methodology)
    if stored_format < 3:
        tables = _from_format_2(tables, methodology, as_at)
    return tables


def _from_format_1(tables: Results, methodology: Methodology) -> Results:
    """Spell out which issuers set the floor and the standard error, as the rule of that format's time had it."""
    issuers = tables["issuer_premiums"]
    is_benchmark = (issuers["category"] == "a") & (issuers["role"] != "excluded")
    is_shorter = issuers["term_years"] - issuers["remaining_years"] > methodology.debt_premium.at_term_years + 1e-9
    can_be_floor = is_benchmark & is_shorter & (issuers["role"] != "anomalous")
    return tables | {
        "issuer_premiums": issuers.assign(bound=can_be_floor.map({True: "floor"}), is_in_standard_error=is_benchmark),
        "debt_premiums": tables["debt_premiums"].assign(ceiling_pct=float("nan")),
    }


def _from_format_2(tables: Results, methodology: Methodology, as_at: date) -> Results:
    """Label the daily workings, which were all of the latest year; and give each finding about a term that term."""
    labels = {"as_at": pd.Timestamp(as_at)}
    year = {"year_as_at": pd.Timestamp(reference_date(as_at, methodology.debt_premium.year_ends))}
    added = {
        "risk_free_days": labels,
        "premium_days": labels | year | {"bond_id": lambda rows: rows.get("name")},
        "curve_premium_days": year,
        "twin_quotes": year,
        "findings": {"term_years": lambda rows: rows["subject"].map(_term_in).astype(float), "year_as_at": pd.NaT},
    }
    return tables | {name: tables[name].assign(**columns) for name, columns in added.items() if name in tables}


def _term_in(subject: str | None) -> float | None:
    found = re.fullmatch(r"([\d.]+) years", str(subject))
    return float(found[1]) if found else None

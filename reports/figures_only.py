"""A determination's report and workbook without its market data, from its tables of figures alone."""

import html
from collections.abc import Sequence

from ..model.frames import records
from ..model.results import TABLES
from ..model.tables import FROZEN, WITHOUT_MARKET_DATA
from .snapshot import Snapshot
from .text.blocks import Block, Bullets, Heading, Table, as_html, table
from .text.explain import source_table
from .text.pack import WITHHELD
from .text.sign_off import sign_off_lines
from .text.summary import confirmation_table, main_wacc_sentence, parameter_table, wacc_table
from .workbook.sheets import Sheet, write_sheets

# The lists of bonds, firms and files are in the pack, but say little as sheets.
SHEETS = tuple(name for name in WITHOUT_MARKET_DATA if FROZEN[name].is_result or name == "judgements")
NOTICE = f"Figures only: this has no {WITHHELD}."
STYLE = (
    "body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem}h1,h4{color:#1b3a5c}"
    "h4{font-size:1.2rem;margin-bottom:.4rem}table{border-collapse:collapse;margin-bottom:1rem}caption{text-align:left}"
    "th,td{text-align:left;padding:.2rem .7rem;border-bottom:1px solid #ccd;overflow-wrap:anywhere}"
)
Findings = Sequence[tuple[str, str, str]]


def _sections(frozen: Snapshot) -> dict[str, Table]:
    issuers = table(
        frozen.rows("issuer_premiums", term_years=frozen.methodology.main_term),
        *(("Issuer", "issuer"), ("Rating", "rating"), ("Years", "remaining_years", 1)),
        *(("Premium (%)", "premium_pct", 2), ("Role", "role")),
    )
    betas = table(
        frozen.rows("sample_betas"),
        *(("Sector", "sector"), ("Frequency", "frequency"), ("Firms", "n_firms")),
        *(("Asset beta", "asset_beta", 3), ("Leverage (%)", "leverage_pct", 1)),
    )
    judgements = table(
        frozen.rows("judgements"),
        *(("Decision", "parameter"), ("Subject", "subject"), ("Value (%)", "value", 2), ("Reason", "reason")),
    )
    return {
        f"Issuers at {frozen.methodology.main_term:g} years": issuers,
        "Betas and leverage": betas,
        "Judgements": judgements,
        "Confirmation of the settings": confirmation_table(frozen.methodology),
        "Sources": source_table(frozen, ["risk_free", "debt_premium", "beta", "leverage"])._replace(caption=""),
    }


def figures_report(frozen: Snapshot, findings: Findings) -> str:
    methodology = frozen.methodology
    listed = Table(["Severity", "Check", "Subject"], list(map(list, findings)), "Without their messages")
    blocks: list[Block] = [
        f"{methodology.name}. {methodology.caveat}",
        main_wacc_sentence(methodology, frozen["wacc"]),
        NOTICE,
        Bullets(sign_off_lines(frozen.made_at, frozen.frozen_by, frozen.approvals)),
        *[f"Frozen with this reason on record: {frozen.override_reason}"] * bool(frozen.override_reason),
        Heading("Parameters"),
        parameter_table(methodology, frozen.as_at, frozen.tables),
        Heading("WACC"),
        *(wacc_table(methodology, frozen["wacc"], term) for term in methodology.terms),
    ]
    for heading, section in (_sections(frozen) | {"Findings": listed}).items():
        blocks += [Heading(heading), section] if section.rows else []
    blocks.append(
        f"Frozen on {frozen.made_at:%Y-%m-%d} by regwacc {frozen.program_version}. Checksum: {frozen.checksum}"
    )
    title = html.escape(frozen.heading)
    return (
        f'<!DOCTYPE html>\n<html lang="en-NZ">\n<head>\n<meta charset="utf-8">\n<title>{title}</title>\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        f"<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{as_html(blocks)}\n</body>\n</html>\n"
    )


def figures_workbook(frozen: Snapshot) -> bytes:
    """A sheet of values for each table, laid out as its view is."""
    sheets = []
    for name in (name for name in SHEETS if name in frozen.tables and (name == "wacc" or len(frozen[name]))):
        frame = frozen[name]
        kinds = {"f": "rate", "i": "plain", "M": "date"}
        columns = {str(column): (str(column), kinds.get(frame[column].dtype.kind, "text")) for column in frame}
        role = "results" if name in TABLES else "about"
        sheets.append(sheet := Sheet(name, role, f"{NOTICE} Checksum: {frozen.checksum}", **columns))
        for row in records(frame):
            sheet.add(**{c: str(v).lower() if isinstance(v, bool) else v for c, v in zip(columns, row, strict=True)})
    return write_sheets(sheets, f"{frozen.heading}, {frozen.methodology.name}")

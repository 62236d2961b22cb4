"""Writes the pages that are generated from the code."""

from pathlib import Path

from regwacc.reports.text.finding_list import findings_page
from regwacc.reports.text.setting_list import settings_page
from regwacc.sql.database import writing
from regwacc.sql.query import data_dictionary

with writing(None, has_comments=True) as connection:
    pages = {
        "data-dictionary.md": data_dictionary(connection),
        "findings.md": findings_page(),
        "settings.md": settings_page(),
    }
for name, text in pages.items():
    (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")

"""The docs' page of every kind of finding."""

import re

from ...model.checks import GROUPS

INTRODUCTION = """# Findings

Generated from `model/checks/`. Findings appear after each run, in the report and in the `findings` view, under
these `check_name`s. An `error` means that a figure or a file is missing or spoilt, and it blocks a determination.
A `warning` needs a look. `info` is for the record, as is a warning that
[bears on nothing](checks.md#findings). Words in italics are filled in.
"""


def findings_page() -> str:
    def cell(text: str) -> str:
        return re.sub(r"\{(\w+)[^}]*\}", lambda gap: f"<i>{gap[1].replace('_', ' ')}</i>", text).replace("</i><i>", " ")

    lines = [INTRODUCTION]
    for title, checks in GROUPS.items():
        lines += [f"## {title}", "", "| Name | Severity | Cause | Cure |", "|---|---|---|---|"]
        lines += [
            f"| `{c.name}` | {'. '.join(filter(None, [c.severity, c.exceptions]))} | {cell(c.cause)} | {cell(c.cure)} |"
            for c in checks
        ]
        lines.append("")
    return "\n".join(lines)

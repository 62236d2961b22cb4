"""An ordinary slip gives the right figure, or a warning that names it. Clean files give no warning."""

import shlex
import tomllib

import pytest
from pytest import approx

from support.commands import ROOT
from support.slips import SLIPS, attempt, base_files

pytestmark = pytest.mark.slow

FOLDERS = ("clean", "bonds", "betas", "rules", "files", "second-opinions", "layouts")
CASES = sorted(path.parent for name in FOLDERS for path in (ROOT.parent / "shared/slips" / name).glob("*/case.toml"))
WARNINGS = "SELECT subject || ' ' || message FROM findings WHERE severity <> 'info'"


def names_it(said, words):
    return any(all(word.casefold() in text.casefold() for word in words) for text in said)


@pytest.mark.parametrize("folder", CASES or [None], ids=lambda folder: folder and folder.name)
def test_the_shared_cases(shared, space, folder):
    """As ../shared/slips/run.py judges them."""
    case, said = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8")), []
    places = {"here": folder, "base": shared / "slips/base", "shared": shared}
    for step in case["steps"]:
        done = space(*(word.format(**places) for word in shlex.split(step)), status=None)
        said += [done.words] * (done.status in (1, 2))
    warnings, got = space.column(WARNINGS), space.column(case["query"])
    assert len(warnings) <= case.get("max_warnings", len(warnings)), warnings
    is_right = "right" in case and got == [approx(case["right"], abs=case.get("tolerance", 0.0005))]
    assert is_right or any(names_it(said + warnings, words) for words in case.get("or_names", [])), (
        got,
        said,
        warnings,
    )


@pytest.fixture(scope="module")
def clean(shared, blank, tmp_path_factory):
    files = base_files(shared / "slips/base")
    figures, said = attempt(blank.copy(tmp_path_factory.mktemp("clean") / "space"), files, lambda files: None)
    assert len(figures) == 9 and not said
    return files, figures


@pytest.mark.parametrize("name", SLIPS)
def test_our_own(space, clean, name):
    (change, words), (files, right) = SLIPS[name], clean
    figures, said = attempt(space, files, change)
    assert names_it(said, words) if words else figures == approx(right, abs=1e-6), said


def test_a_real_month_has_at_most_three_warnings_on_the_main_wacc(space, shared):
    space.api.load(*(shared / "market/eu-2026").glob("*.csv"))
    result = space.api.backfill("2026-03-01", "2026-07-01", shared / "market/eu-2026/eu.toml")
    warnings = result.findings.query("severity != 'info'")
    assert result.is_complete and max(warnings.groupby("as_at").size(), default=0) <= 3
    assert (result.findings.query("bears_on == 'nothing'")["severity"] == "info").all()

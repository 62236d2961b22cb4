"""A determination under nz-im-2023, on simulated data, from load to verify."""

from datetime import date

import openpyxl
import pytest
from pytest import approx

from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
from support.commands import Space, regwacc
from support.templates import made_once

pytestmark = pytest.mark.slow

PUBLISHED = {2021: 1.4, 2022: 1.2, 2023: 1.3, 2024: 1.5}


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    def make(root):
        regwacc("init", root, "--methodology", "nz-im-2023")
        space = Space(root)
        write_files(root.parent / "data", simulated_market(date(2026, 6, 1), n_firms=2, price_years=11, yield_years=2))
        space("load", root.parent / "data")
        years = "".join(f"{year}-08-31,year_premium_pct,5,{value},Made up\n" for year, value in PUBLISHED.items())
        space.load("years.csv", f"as_at,parameter,subject,value,reason\n{years}")

    return made_once(tmp_path_factory, "later", make)


@pytest.fixture
def later(template, tmp_path):
    return template.copy(tmp_path / "later")


def test_unconfirmed_values_need_a_reason_and_stay_marked_in_all_that_is_frozen(later):
    printed = later.refresh("2026-06-01").words
    assert "Leverage (%) 41.00 unconfirmed" in printed and "the price path of gpb uses the 50th" in printed
    assert later.column("SELECT check_name FROM findings WHERE severity <> 'info' ORDER BY 1") == [
        "settings_unconfirmed",
        "simulated_data",
    ]
    latest = later.value("SELECT premium_pct FROM issuer_premiums WHERE term_years = 5 AND role = 'evidence'")
    assert later.value("SELECT estimate_pct FROM debt_premiums") == approx((5.4 + latest) / 5)
    assert later.value("SELECT count(*) FROM wacc WHERE basis = 'estimated'")

    assert "values are unconfirmed" in later("determine", "june", "--as-at", "2026-06-01", status=1).words
    later("determine", "june", "--as-at", "2026-06-01", "--reason", "A trial")
    later("verify", "june", "--strict")
    assert "services.edb.asset_beta" in later.value("SELECT unconfirmed FROM determinations WHERE is_main")
    assert "unconfirmed: corporate_tax_pct = 28" in later("explain", "tax", "--determination", "june").words
    page = later.api.report(later.root / "june.html", determination="june").read_text()
    assert "Confirmation of the settings" in page and page.count("mark unconfirmed") > 40
    book = openpyxl.load_workbook(later.api.report(later.root / "june.xlsx", determination="june"))
    assert ("Leverage", "all", 41, "unconfirmed") in book["Parameters"].values


def test_once_every_value_is_confirmed_no_reason_is_needed(later):
    later("confirm", "nz-im-2023")
    path = later.root / "nz-im-2023-confirmed.toml"
    path.write_text(path.read_text().replace('clause = ""', 'clause = "<b>Made-up</b> 1.1"'))
    assert "nconfirmed" not in later("determine", "june", "--as-at", "2026-06-01", "-m", path.name).words
    page = later.api.report(later.root / "june.html", determination="june").read_text()
    assert "&lt;b&gt;Made-up" in page and "mark unconfirmed" not in page


def test_a_wrong_methodology_makes_no_workspace(tmp_path):
    assert "nz-im-2023" in regwacc("init", tmp_path / "new", "-m", "nz-im-2032", status=1).words
    assert not (tmp_path / "new").exists()


def test_published_premiums_must_say_whose_they_are_where_ratings_differ(later):
    later.write("regwacc.toml", 'methodologies = ["nz-im-2023", "nz-airports-2016"]')
    assert "are for A-, BBB+" in later.refresh("2026-06-01", "-m", "nz-airports-2016").words

import re

import pytest
from pytest import approx

from regwacc import api
from regwacc.sources.settings.methodologies import SHIPPED, load_methodology
from support.commands import regwacc

RATES = ("--as-at", "2026-06-01", "--risk-free", 4, "--debt-premium", 1.5, "--term", 5)
LATER = ["nz-im-2016", "nz-gas-2022", "nz-im-2023", "nz-airports-2010", "nz-airports-2016", "nz-fibre-2020"]


@pytest.fixture
def own(tmp_path):
    def load(text, parent="nz-im-2023", name="own"):
        (tmp_path / f"{name}.toml").write_text(f'extends = "{parent}"\n{text}')
        return load_methodology(f"{name}.toml", tmp_path)

    return load


@pytest.mark.parametrize(
    ("name", "service", "day", "term", "rates", "measure", "expected"),
    [
        (
            "nz-airports-2010",
            "airports",
            "2013-07-01",
            5,
            (3.29, 1.45),
            "vanilla",
            {50: 7.0146, 25: 6.0319, 75: 7.9973},
        ),
        (
            "nz-airports-2010",
            "airports",
            "2013-07-01",
            5,
            (3.29, 1.45),
            "post_tax",
            {50: 6.7723, 25: 5.7897, 75: 7.7549},
        ),
        ("nz-im-2010", "transpower", "2013-07-01", 5, (3.29, 1.85), "vanilla", {50: 6.1333, 25: 5.4162, 75: 6.8505}),
        ("nz-im-2010", "transpower", "2013-07-01", 5, (3.29, 1.85), "post_tax", {50: 5.4570, 25: 4.7404, 75: 6.1735}),
        ("nz-im-2010", "gpb", "2013-07-01", 5, (3.29, 1.85), "vanilla", {50: 6.8389, 25: 6.0283, 75: 7.6496}),
        ("nz-im-2010", "gpb", "2013-07-01", 5, (3.29, 1.85), "post_tax", {50: 6.1626, 25: 5.3525, 75: 6.9726}),
        ("nz-airports-2016", "airports", "2017-04-01", 5, (2.76, 1.45), "post_tax", {50: 6.4087}),
        ("nz-im-2016", "edb", "2019-09-01", 5, (1.12, 1.60), "vanilla", {67: 4.5744}),
        ("nz-gas-2022", "gpb", "2022-03-01", 4, (2.36, 1.43), "vanilla", {50: 5.6838, 67: 6.1457}),
        ("nz-fibre-2020", "fibre", "2021-06-01", 3, (0.51, 1.69), "vanilla", {50: 4.7219}),
        ("nz-fibre-2020", "fibre", "2021-06-01", 3, (0.51, 1.69), "post_tax", {50: 4.5165}),
        ("nz-im-2023", "edb", "2026-06-01", 5, (4, 1.5), "vanilla", {50: 6.5555, 65: 6.9716}),
        ("nz-im-2023", "gpb", "2026-06-01", 5, (4, 1.5), "vanilla", {50: 6.8859}),
    ],
)
def test_the_later_rules_give_a_separate_calculations_figures(name, service, day, term, rates, measure, expected):
    options = ("--as-at", day, "--risk-free", rates[0], "--debt-premium", rates[1], "--term", term, "-m", name)
    rows = regwacc("wacc", *options, "--format", "json").rows
    found = {row["percentile"]: row[f"{measure}_pct"] for row in rows if row["service"] == service}
    assert {percentile: found[percentile] for percentile in expected} == approx(expected, abs=5e-5)


def test_each_service_has_its_own_percentile_until_one_is_set_for_all():
    def price_paths(*options):
        rows = regwacc("wacc", *RATES, "-m", "nz-im-2023", *options, "--format", "json").rows
        return {r["service"]: (r["percentile"], r["vanilla_se_pct"], r["is_main"]) for r in rows if r["is_price_path"]}

    assert price_paths() == {"edb": (65, 1.08, True), "transpower": (65, 1.08, False), "gpb": (50, 1.12, False)}
    assert price_paths("--set", "main_service=gpb")["gpb"] == (50, 1.12, True)
    assert price_paths("--set", "price_path_percentile=75", "--set", "wacc_se_pct=1.2")["gpb"] == (75, 1.2, False)


def test_only_sourced_values_go_unmarked():
    assert {name for name in SHIPPED if load_methodology(name).unconfirmed} == {*LATER, "au-aer-2022", "nz-fibre-2024"}
    fibre = set(load_methodology("nz-fibre-2020").unconfirmed)
    assert not fibre & {"leverage_pct", "services.fibre.asset_beta", "debt_premium.rating", "price_path_percentile"}
    assert fibre >= {"market_risk_premium_pct", "services.fibre.wacc_se_pct", "issuance.cost_pct", "corporate_tax_pct"}
    rows = {row["setting"]: row["status"] for row in regwacc("methodologies", "nz-im-2023", "--format", "json").rows}
    assert (rows["leverage_pct"], rows["market_risk_premium_pct.steps"], rows["currency"]) == ("unconfirmed",) * 2 + (
        "",
    )
    assert not any(load_methodology(name).confirmed for name in SHIPPED)


def test_the_calculator_counts_the_unconfirmed_values_in_one_line():
    result = regwacc("wacc", *RATES, "-m", "nz-im-2023")
    assert "UNCONFIRMED" in result.out and "are unconfirmed; `regwacc methodologies nz-im-2023`" in result.words
    assert "nconfirmed" not in regwacc("wacc", *RATES).words


@pytest.mark.parametrize(
    ("text", "is_marked", "clause"),
    [
        ("", True, None),
        ("leverage_pct = 41.0", True, None),
        ('[citations]\nleverage_pct = "2.4.2"', True, None),
        ('[confirmed]\nleverage_pct = { value = 41, clause = " TBC " }', True, None),
        ('[confirmed]\nleverage_pct = { value = 43, clause = "" }', True, None),
        ('[confirmed]\nleverage_pct = { value = 41, clause = "Not yet checked" }', True, None),
        ("leverage_pct = 43", False, None),
        ('leverage_pct = 41\n[citations]\nleverage_pct = "2.4.2"', False, "2.4.2"),
        ('[confirmed]\nleverage_pct = { value = 43, clause = "2.4.2" }', False, "2.4.2"),
    ],
)
def test_a_mark_goes_with_a_clause_or_with_a_value_of_ones_own(own, text, is_marked, clause):
    methodology = own(text)
    assert ("leverage_pct" in methodology.unconfirmed, methodology.confirmed.get("leverage_pct")) == (is_marked, clause)


def test_a_confirmation_does_not_outlive_its_value(own):
    own('[confirmed]\nservices.edb.asset_beta = { value = 0.36, clause = "2.4.2" }', name="checked")
    assert own("", "checked.toml").confirmed == {"services.edb.asset_beta": "2.4.2"}
    assert own("services.edb.asset_beta = 0.4", "checked.toml").confirmed == {}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('unconfirmed = ["levrage_pct"]', 'unconfirmed: no file gives "levrage_pct"'),
        ('[confirmed]\nleverage_pct = "2.4.2"', "confirmed.leverage_pct: write each setting as"),
        ('[confirmed]\nlevrage_pct = { value = 41, clause = "2" }', "Is it leverage_pct"),
        ('leverage_pct = 40\n[confirmed]\nleverage_pct = { value = 41, clause = "2" }', "another value"),
        ('[confirmed]\nservices.ebd.asset_beta = { value = 0.4, clause = "2" }', "if you mean edb"),
        ('debt_premium.year_ends = "08-15"', "last day of a month"),
    ],
)
def test_a_slip_is_refused(own, text, words):
    with pytest.raises(api.RegwaccError, match=f"own.toml.*{words}"):
        own(text)


@pytest.mark.parametrize("name", LATER)
def test_the_file_to_fill_in_changes_no_value_and_its_clauses_lift_every_mark(name, tmp_path):
    regwacc("confirm", name, "--out", path := tmp_path / "ours.toml")
    shipped, blank = load_methodology(name), load_methodology(str(path))
    assert blank == shipped.model_copy(update={"name": "ours"})
    assert "exists already" in regwacc("confirm", name, "--out", path, status=1).words
    path.write_text(re.sub('clause = ""', 'clause = "Made-up 1.1"', path.read_text()))
    marks = {"unconfirmed": [], "confirmed": dict.fromkeys(shipped.unconfirmed, "Made-up 1.1")}
    assert load_methodology(str(path)) == blank.model_copy(update=marks)

"""Settings beside those that they inherit, and the calculators' doubts about their arguments."""

from datetime import date

import pytest

from regwacc.model.methodology import Methodology
from regwacc.sources.settings.methodologies import SHIPPED, load_methodology, supposing
from regwacc.transforms.opinions.settings import opinions_on_settings
from regwacc.transforms.wacc.table import Rates
from regwacc.workspace.calculators import revenue
from regwacc.workspace.calculators.wacc import calculate

AS_AT, RATES = date(2015, 9, 1), Rates(4, 2, 0.15)


def opinions(name, *overrides, curves=()):
    return list(opinions_on_settings(load_methodology(name, overrides=overrides), AS_AT, RATES, curves))


@pytest.mark.parametrize(
    ("name", "overrides", "inherited"),
    [
        ("nz-im-2010", ["capm=classical"], "market_risk_premium_pct"),
        ("nz-im-2010", ["market_risk_premium_pct=5.8"], "capm"),
        ("nz-im-2010", ["currency=EUR"], "calendar"),
        ("nz-im-2010", ["levering=hamada"], "services.edb.asset_beta"),
        ("au-aer-2022", ["capm=brennan_lally"], "investor_tax_pct"),
        ("au-aer-2022", ["capm=brennan_lally", "investor_tax_pct=30"], "market_risk_premium_pct"),
    ],
)
def test_a_clash_names_the_inherited_setting(name, overrides, inherited):
    [one] = opinions(name, *overrides)
    assert (one.check_name, one.opinion, one.is_warning) == ("settings_clash", inherited, True)


def test_a_clash_is_priced():
    [one] = opinions("nz-im-2010", "capm=classical", "price_path_percentile=50")
    assert one.worth.effect_bp == pytest.approx(100 * 0.34 * (5.8 - 7))


def test_a_fixed_equity_beta_does_not_follow_leverage():
    [one] = opinions("au-aer-2022", "leverage_pct=50")
    assert one.worth.effect_bp == pytest.approx(100 * 6.2 * (0.6 * 0.4 - 0.6 * 0.5))


def test_the_parents_curve_clashes_with_a_currency_only_if_it_is_used():
    euros = "nz-im-2010", "currency=EUR", "calendar=XETR"
    assert not opinions(*euros)
    assert [one.opinion for one in opinions(*euros, curves=["nz_government"])] == ["risk_free.curve"]


@pytest.mark.parametrize(
    "overrides",
    [
        ["gamma=0.5"],
        ["real_by=subtraction"],
        ["market_risk_premium_se_pct=2", "wacc_se_pct=1"],
        ["investor_tax_pct=33", "capm=classical", "market_risk_premium_pct=6"],
        ["debt_premium.trailing_years=3", "debt_premium.prescribed_pct=2"],
    ],
)
def test_a_setting_that_does_nothing(overrides):
    found = [(one.check_name, one.subject) for one in opinions("nz-im-2010", *overrides)]
    assert found == [("setting_idle", overrides[0].partition("=")[0])]


def test_what_is_meant_is_quiet():
    assert not any(opinions(name) for name in SHIPPED)
    assert not opinions("nz-im-2010", "capm=classical", "market_risk_premium_pct=7")
    assert not opinions("nz-im-2010", "leverage_pct=40", "wacc_se_pct=1.1")


def test_ancestry_is_neither_stored_nor_compared(tmp_path):
    changed = load_methodology("nz-im-2010", overrides=["capm=classical"])
    stored = Methodology.model_validate_json(changed.model_dump_json(by_alias=True))
    assert stored == changed and not stored.ancestry.given
    assert supposing(load_methodology("nz-im-2010"), ["capm=classical"], tmp_path).ancestry.is_given("capm")


def test_a_premium_that_looks_like_a_whole_yield():
    def warnings(*rates):
        notes = calculate(load_methodology("nz-im-2010"), AS_AT, *rates, 5)[1]
        return [note for note in notes if note.startswith("warning: --")]

    assert not warnings(4.64, 2) and not warnings(0.4, 1.6)
    [note] = warnings(4, 6)
    assert "give 2," in note and f"{100 * 0.44 * (2 - 6):+.0f} bp" in note and "swapped" in note


def test_an_unusual_wacc_or_tax_rate():
    assert not revenue.efficiency_share(7).notes
    assert "--wacc is 0.7%" in revenue.efficiency_share(0.7).notes[0]
    [note] = revenue.financing_of((7, 2.8, 44, 6, 0), None)[1]
    assert "--tax is 2.8%" in note
